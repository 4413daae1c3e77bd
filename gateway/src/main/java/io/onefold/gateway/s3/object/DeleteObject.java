package io.onefold.gateway.s3.object;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.namespace.WriteCondition;
import io.onefold.gateway.protocol.NumberParser;
import io.onefold.gateway.protocol.RequestIdentifiers;
import io.onefold.gateway.protocol.S3Dates;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.s3.read.ReadPreconditions;
import io.onefold.gateway.s3.request.AuthorizedRequest;
import io.onefold.gateway.s3.request.S3Reply;
import java.util.List;
import java.util.Optional;

/** Deletes an object or a version, or adds a delete marker. */
public record DeleteObject(Catalog catalog) {
  public S3Reply answer(AuthorizedRequest request) {
    WriteCondition condition =
        condition(
            request.header("if-match"),
            request.header("x-amz-if-match-size"),
            request.header("x-amz-if-match-last-modified-time"));
    ObjectChange.Target target =
        new ObjectChange.Target(request.name().key(), request.version(), condition);
    ObjectChange.Deleted deleted =
        catalog.change(new ObjectChange.Delete(request.bucket(), List.of(target))).get(0);
    if (!deleted.allowed()) {
      throw ReadPreconditions.failed();
    }
    return S3Reply.noContent()
        .headerIfPresent(S3Reply.VERSION_ID, target.version().or(deleted::marker))
        .headerIfPresent(S3Reply.DELETE_MARKER, deleted.marker().map(marker -> true));
  }

  static WriteCondition condition(
      Optional<String> etags, Optional<String> size, Optional<String> modified) {
    return new WriteCondition(
        etags.map(RequestIdentifiers::etags).orElse(List.of()),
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
