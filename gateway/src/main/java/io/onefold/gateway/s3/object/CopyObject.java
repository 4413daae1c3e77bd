package io.onefold.gateway.s3.object;

import io.onefold.core.block.Scope;
import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.NamespaceQuery;
import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.namespace.Bucket;
import io.onefold.core.namespace.Checksum;
import io.onefold.core.namespace.Content;
import io.onefold.core.namespace.Metadata;
import io.onefold.core.namespace.Span;
import io.onefold.gateway.content.Contents;
import io.onefold.gateway.payload.Checksums;
import io.onefold.gateway.payload.SummingStream;
import io.onefold.gateway.protocol.Dates;
import io.onefold.gateway.protocol.Ids;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.Xml;
import io.onefold.gateway.s3.call.Call;
import io.onefold.gateway.s3.call.Reply;
import io.onefold.gateway.s3.call.Tags;
import io.onefold.gateway.s3.call.WriteHeaders;
import io.onefold.gateway.s3.read.CopySource;
import io.onefold.gateway.s3.read.Found;
import io.onefold.gateway.s3.read.SliceStream;
import java.io.IOException;
import java.util.Optional;

/**
 * Makes a key share another's manifests, which reads no data. Only a copy into another dedup scope,
 * or one that needs a new kind of checksum, writes the bytes again.
 */
public record CopyObject(Catalog catalog, Contents contents) {
  private static final int ATTEMPTS = 8;

  public Reply answer(Call call) throws IOException {
    CopySource source = CopySource.of(call);
    Bucket target = catalog.query(new NamespaceQuery.GetBucket(call.bucket()));
    for (int attempt = 1; ; attempt++) {
      try {
        return copy(call, source, target);
      } catch (Refusal e) {
        // The source lost its last user after it was looked up. Look again.
        if (e.reason() != Reason.MISSING || attempt == ATTEMPTS) {
          throw e;
        }
      }
    }
  }

  private Reply copy(Call call, CopySource source, Bucket target) throws IOException {
    Optional<Checksum.Algorithm> algorithm =
        call.nonEmptyHeader(Checksums.ALGORITHM_HEADER).map(Checksums::algorithm);
    Found original = source.find(catalog, new Span.Whole(), false);
    Content content = original.content();
    boolean hasChecksum =
        algorithm.isEmpty()
            || algorithm.equals(
                content
                    .checksum()
                    .filter(sum -> sum.type() == Checksum.Type.FULL_OBJECT)
                    .map(Checksum::algorithm));
    if (!hasChecksum || !mayShare(call, source, content, target)) {
      return rewrite(call, source.find(catalog, new Span.Whole(), true), target, algorithm);
    }
    if (original.name().equals(call.name())
        && source.version().isEmpty()
        && !changesSomething(call)) {
      throw S3Error.INVALID_REQUEST.because(
          "a copy of an object onto itself must change something; send x-amz-metadata-directive: REPLACE");
    }
    ObjectChange.Stored stored =
        catalog.change(
            new ObjectChange.Share(
                call.name(), content, metadata(call, original), WriteHeaders.condition(call)));
    return reply(original, stored, content.etag(), content.checksum());
  }

  private boolean mayShare(Call call, CopySource source, Content content, Bucket target) {
    boolean optsOut = WriteHeaders.optsOutOfDedup(call);
    if (content.scope().equals(Scope.NONE)) {
      // Such bytes are in no scope of their own, so their bucket's counts.
      return catalog
          .query(new NamespaceQuery.GetBucket(source.name().bucket()))
          .scope()
          .equals(target.scope());
    }
    return !optsOut && content.scope().equals(target.scope());
  }

  private Reply rewrite(
      Call call, Found original, Bucket target, Optional<Checksum.Algorithm> algorithm)
      throws IOException {
    try (SummingStream body =
        new SummingStream(
            new SliceStream(contents, original.reading().slice().orElseThrow()),
            algorithm.or(() -> original.content().checksum().map(Checksum::algorithm)))) {
      ObjectChange.Stored stored =
          new PutObject(catalog, contents).store(call, target, body, metadata(call, original));
      return reply(original, stored, body.sums().etag(), body.sums().checksum());
    }
  }

  private static boolean changesSomething(Call call) {
    return replaces(call, "metadata")
        || replaces(call, "tagging")
        || call.nonEmptyHeader(Checksums.ALGORITHM_HEADER).isPresent()
        || call.header("x-amz-storage-class").isPresent();
  }

  private static Metadata metadata(Call call, Found original) {
    return new Metadata(
        replaces(call, "metadata") ? WriteHeaders.headers(call) : original.metadata().headers(),
        replaces(call, "tagging") ? Tags.inHeader(call) : original.metadata().tags());
  }

  private static boolean replaces(Call call, String what) {
    String header = "x-amz-" + what + "-directive";
    return switch (call.nonEmptyHeader(header).orElse("COPY")) {
      case "COPY" -> false;
      case "REPLACE" -> true;
      default -> throw S3Error.INVALID_ARGUMENT.because(header + " is COPY or REPLACE");
    };
  }

  private static Reply reply(
      Found original, ObjectChange.Stored stored, String etag, Optional<Checksum> checksum) {
    Xml xml =
        Xml.document("CopyObjectResult")
            .add("LastModified", Dates.xml(stored.modifiedMillis()))
            .add("ETag", Ids.quoted(etag));
    return CopySource.describe(Reply.xml(Checksums.addWithType(xml, checksum)), original)
        .version(stored);
  }
}
