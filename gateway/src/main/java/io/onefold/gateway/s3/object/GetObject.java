package io.onefold.gateway.s3.object;

import io.onefold.core.access.S3Action;
import io.onefold.core.namespace.Checksum;
import io.onefold.core.namespace.ObjectContent;
import io.onefold.core.namespace.ObjectManifests;
import io.onefold.core.namespace.ObjectMetadata;
import io.onefold.core.namespace.ReadPlan;
import io.onefold.core.namespace.RequestedRange;
import io.onefold.gateway.content.ContentStore;
import io.onefold.gateway.payload.ChecksumHeaders;
import io.onefold.gateway.protocol.NumberParser;
import io.onefold.gateway.protocol.S3Dates;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.S3Exception;
import io.onefold.gateway.protocol.S3Request;
import io.onefold.gateway.s3.encryption.ServerSideEncryption;
import io.onefold.gateway.s3.read.FoundObject;
import io.onefold.gateway.s3.read.RangeHeaders;
import io.onefold.gateway.s3.read.ReadPreconditions;
import io.onefold.gateway.s3.request.AuthorizedRequest;
import io.onefold.gateway.s3.request.ObjectLockHeaders;
import io.onefold.gateway.s3.request.S3Reply;
import io.onefold.gateway.s3.request.StorageClassHeader;
import java.util.Map;
import java.util.Optional;

/** GetObject and HeadObject. One query finds the object and its first extents. */
public record GetObject(ContentStore contentStore, ServerSideEncryption sse) {
  public S3Reply answer(AuthorizedRequest request) {
    return answer(request, requestedRange(request));
  }

  private S3Reply answer(AuthorizedRequest request, RequestedRange requestedRange) {
    FoundObject object =
        FoundObject.read(
                request.authorizer(), requestedRange, request.head().method().equals("GET"))
            .decrypted(sse, request);
    if (!ReadPreconditions.isModified(request.head(), "", object)) {
      Map<String, String> stored = object.metadata().headers();
      return identify(new S3Reply(304), object)
          .headerIfPresent("cache-control", Optional.ofNullable(stored.get("cache-control")))
          .headerIfPresent("expires", Optional.ofNullable(stored.get("expires")));
    } else if ((requestedRange instanceof RequestedRange.Range
            || requestedRange instanceof RequestedRange.Suffix)
        && !ReadPreconditions.allowsRange(request.head(), object)) {
      return answer(request, new RequestedRange.Whole());
    }
    ObjectContent content = object.content();
    if (content.size() == 0
        && requestedRange instanceof RequestedRange.Suffix suffix
        && suffix.length() > 0) {
      // A suffix that is longer than the object means all of it.
      return answer(request, new RequestedRange.Whole());
    }
    ReadPlan.Slice slice =
        object.plan().slice().orElseThrow(() -> unsatisfiable(request, requestedRange, content));
    S3Reply reply =
        requestedRange instanceof RequestedRange.Whole || slice.length() == 0
            ? S3Reply.ok()
            : new S3Reply(206)
                .header(
                    "Content-Range",
                    "bytes " + slice.from() + "-" + (slice.to() - 1) + "/" + content.size());
    if (requestedRange instanceof RequestedRange.NthPart
        && content.layout() instanceof ObjectManifests.Parts parts) {
      reply.header("x-amz-mp-parts-count", parts.count());
    }
    if (slice.checksum().isPresent()
        && request
            .header(ChecksumHeaders.MODE_HEADER)
            .filter("ENABLED"::equalsIgnoreCase)
            .isPresent()) {
      reply
          .checksum(object.encryption().decrypt(slice.checksum()))
          .headerIfPresent(ChecksumHeaders.TYPE_HEADER, content.checksum().map(Checksum::type));
    }
    return describe(identify(reply, object), request, object.metadata())
        .expiration(object.plan().expiry())
        .body(slice.length(), () -> object.open(contentStore));
  }

  private static RequestedRange requestedRange(AuthorizedRequest request) {
    Optional<String> range = request.nonEmptyHeader("range");
    Optional<String> part = request.nonEmptyParameter("partNumber");
    if (range.isPresent() && part.isPresent()) {
      throw S3Error.INVALID_REQUEST.because("ask for a Range or a partNumber, not for both");
    }
    return part.isPresent()
        ? new RequestedRange.NthPart(NumberParser.partNumber(part.get()))
        : range.map(RangeHeaders::ofRead).orElse(new RequestedRange.Whole());
  }

  private static S3Exception unsatisfiable(
      AuthorizedRequest request, RequestedRange requestedRange, ObjectContent content) {
    if (requestedRange instanceof RequestedRange.NthPart part) {
      return S3Error.INVALID_PART_NUMBER
          .because("the object has fewer parts than that")
          .withDetail("PartNumberRequested", part.number())
          .withDetail(
              "ActualPartCount",
              content.layout() instanceof ObjectManifests.Parts parts ? parts.count() : 1);
    }
    return S3Error.INVALID_RANGE
        .because("the range is not within the object's " + content.size() + " bytes")
        .withHeader("Content-Range", "bytes */" + content.size())
        .withDetail("RangeRequested", request.header("range").orElseThrow())
        .withDetail("ActualObjectSize", content.size());
  }

  private static S3Reply identify(S3Reply reply, FoundObject object) {
    return object
        .encryption()
        .describe(reply)
        .etag(object.content().etag())
        .header("Last-Modified", S3Dates.header(object.modifiedMillis()))
        .version(object.plan());
  }

  private static S3Reply describe(
      S3Reply reply, AuthorizedRequest request, ObjectMetadata metadata) {
    reply.header("Accept-Ranges", "bytes").header("Content-Type", "binary/octet-stream");
    metadata.headers().forEach(reply::header);
    reply.headerIfPresent(StorageClassHeader.HEADER, StorageClassHeader.shown(metadata));
    ObjectLockHeaders.describe(reply, request, metadata.lock());
    if (!request.head().query().isEmpty()) {
      for (String name : ObjectMetadata.CONTENT_HEADERS) {
        reply.headerIfPresent(name, override(request, name));
      }
    }
    return metadata.tags().isEmpty() || !request.authorizer().may(S3Action.GET_OBJECT_TAGGING)
        ? reply
        : reply.header("x-amz-tagging-count", metadata.tags().size());
  }

  /** Without a signature, anyone could have a public file served as a web page. */
  private static Optional<String> override(AuthorizedRequest request, String header) {
    Optional<String> value = request.nonEmptyParameter("response-" + header);
    if (value.isPresent() && request.caller().requester().isAnonymous()) {
      throw S3Error.INVALID_REQUEST.because("only a signed request may have response-" + header);
    }
    return value.map(S3Request::headerValue);
  }
}
