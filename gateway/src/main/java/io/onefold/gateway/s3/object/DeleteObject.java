package io.onefold.gateway.s3.object;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.namespace.WriteCondition;
import io.onefold.gateway.protocol.EtagText;
import io.onefold.gateway.protocol.NumberParser;
import io.onefold.gateway.protocol.S3Dates;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.S3Exception;
import io.onefold.gateway.s3.encryption.EncryptedEtagConditions;
import io.onefold.gateway.s3.encryption.ServerSideEncryption;
import io.onefold.gateway.s3.read.ReadPreconditions;
import io.onefold.gateway.s3.request.AuthorizedRequest;
import io.onefold.gateway.s3.request.ObjectLockHeaders;
import io.onefold.gateway.s3.request.S3Reply;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** Deletes an object or a version, or adds a delete marker. */
public record DeleteObject(Catalog catalog, ServerSideEncryption sse) {
  public S3Reply answer(AuthorizedRequest request) {
    WriteCondition condition =
        condition(
            request.header("if-match"),
            request.header("x-amz-if-match-size"),
            request.header("x-amz-if-match-last-modified-time"));
    request.authorizer().requireMayTest(condition);
    ObjectChange.Target target =
        new ObjectChange.Target(
            request.name().key(),
            request.version(),
            new EncryptedEtagConditions(sse)
                .forCatalog(request.name(), request.version(), condition));
    ObjectChange.Deleted deleted = deleteAll(request, List.of(target)).get(0);
    if (!deleted.allowed()) {
      throw errorFor(deleted);
    }
    return S3Reply.noContent()
        .headerIfPresent(S3Reply.VERSION_ID, target.version().or(deleted::marker))
        .headerIfPresent(S3Reply.DELETE_MARKER, deleted.marker().map(marker -> true));
  }

  /**
   * Deletes the targets, and answers for each. Governance retention is bypassed only in a second
   * try at the locked ones: clients send the header by habit, and a cluster at format 1 could not
   * take it.
   */
  List<ObjectChange.Deleted> deleteAll(
      AuthorizedRequest request, List<ObjectChange.Target> targets) {
    List<ObjectChange.Deleted> results = deleteInSteps(request.bucket(), targets);
    List<Integer> bypassed =
        IntStream.range(0, targets.size())
            .filter(
                i ->
                    results.get(i).locked()
                        && ObjectLockHeaders.bypassesGovernance(
                            request, targets.get(i).key(), targets.get(i).version()))
            .boxed()
            .toList();
    if (!bypassed.isEmpty()) {
      List<ObjectChange.Deleted> retried =
          deleteInSteps(
              request.bucket(),
              bypassed.stream().map(i -> targets.get(i).bypassingGovernance()).toList());
      for (int i = 0; i < bypassed.size(); i++) {
        results.set(bypassed.get(i), retried.get(i));
      }
    }
    return results;
  }

  /** Makes at least one step, so that a missing bucket is reported even without targets. */
  private List<ObjectChange.Deleted> deleteInSteps(
      String bucket, List<ObjectChange.Target> targets) {
    List<ObjectChange.Deleted> results = new ArrayList<>();
    do {
      results.addAll(
          catalog.change(
              new ObjectChange.Delete(bucket, targets.subList(results.size(), targets.size()))));
    } while (results.size() < targets.size());
    return results;
  }

  /** The error for a delete that was not allowed. */
  static S3Exception errorFor(ObjectChange.Deleted deleted) {
    return deleted.locked()
        ? S3Error.ACCESS_DENIED.because(
            "object lock protects the version: it has a retention or a legal hold")
        : ReadPreconditions.failed();
  }

  static WriteCondition condition(
      Optional<String> etags, Optional<String> size, Optional<String> modified) {
    return new WriteCondition(
        etags.map(EtagText::parseList).orElse(List.of()),
        List.of(),
        size.map(text -> NumberParser.nonNegative("the size to match", text)),
        modified.map(
            text ->
                S3Dates.parse(text)
                    .orElseThrow(
                        () -> S3Error.INVALID_ARGUMENT.because("the time to match is not a date"))
                    .getEpochSecond()));
  }
}
