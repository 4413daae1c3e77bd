package io.onefold.gateway.s3.object;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ObjectQuery;
import io.onefold.core.namespace.Checksum;
import io.onefold.core.namespace.Content;
import io.onefold.core.namespace.Layout;
import io.onefold.core.namespace.Metadata;
import io.onefold.core.namespace.Reading;
import io.onefold.core.namespace.Span;
import io.onefold.gateway.content.Contents;
import io.onefold.gateway.payload.Checksums;
import io.onefold.gateway.protocol.Dates;
import io.onefold.gateway.protocol.Numbers;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.S3Exception;
import io.onefold.gateway.protocol.S3Request;
import io.onefold.gateway.s3.call.Call;
import io.onefold.gateway.s3.call.Reply;
import io.onefold.gateway.s3.call.WriteHeaders;
import io.onefold.gateway.s3.read.Found;
import io.onefold.gateway.s3.read.Preconditions;
import io.onefold.gateway.s3.read.Ranges;
import io.onefold.gateway.s3.read.SliceStream;
import java.util.Map;
import java.util.Optional;

/** GetObject and HeadObject. One query finds the object and its first extents. */
public record GetObject(Catalog catalog, Contents contents) {
  public Reply answer(Call call) {
    return answer(call, span(call));
  }

  private Reply answer(Call call, Span span) {
    Found object =
        Found.by(
            catalog,
            new ObjectQuery.Read(
                call.name(), call.version(), span, call.request().method().equals("GET")));
    if (!Preconditions.isModified(call.request(), "", object)) {
      Map<String, String> stored = object.metadata().headers();
      return identify(new Reply(304), object)
          .headerIfPresent("cache-control", Optional.ofNullable(stored.get("cache-control")))
          .headerIfPresent("expires", Optional.ofNullable(stored.get("expires")));
    } else if ((span instanceof Span.Range || span instanceof Span.Suffix)
        && !Preconditions.allowsRange(call.request(), object)) {
      return answer(call, new Span.Whole());
    }
    Content content = object.content();
    if (content.size() == 0 && span instanceof Span.Suffix suffix && suffix.length() > 0) {
      // A suffix that is longer than the object means all of it.
      return answer(call, new Span.Whole());
    }
    Reading.Slice slice =
        object.reading().slice().orElseThrow(() -> unsatisfiable(call, span, content));
    Reply reply =
        span instanceof Span.Whole || slice.length() == 0
            ? Reply.ok()
            : new Reply(206)
                .header(
                    "Content-Range",
                    "bytes " + slice.from() + "-" + (slice.to() - 1) + "/" + content.size());
    if (span instanceof Span.NthPart && content.layout() instanceof Layout.Parts parts) {
      reply.header("x-amz-mp-parts-count", parts.count());
    }
    if (slice.checksum().isPresent()
        && call.header(Checksums.MODE_HEADER).filter("ENABLED"::equalsIgnoreCase).isPresent()) {
      reply
          .checksum(slice.checksum())
          .headerIfPresent(Checksums.TYPE_HEADER, content.checksum().map(Checksum::type));
    }
    return describe(identify(reply, object), call, object.metadata())
        .body(slice.length(), () -> new SliceStream(contents, slice));
  }

  private static Span span(Call call) {
    Optional<String> range = call.nonEmptyHeader("range");
    Optional<String> part = call.nonEmptyParameter("partNumber");
    if (range.isPresent() && part.isPresent()) {
      throw S3Error.INVALID_REQUEST.because("ask for a Range or a partNumber, not for both");
    }
    return part.isPresent()
        ? new Span.NthPart(Numbers.partNumber(part.get()))
        : range.map(Ranges::ofRead).orElse(new Span.Whole());
  }

  private static S3Exception unsatisfiable(Call call, Span span, Content content) {
    if (span instanceof Span.NthPart part) {
      return S3Error.INVALID_PART_NUMBER
          .because("the object has fewer parts than that")
          .withDetail("PartNumberRequested", part.number())
          .withDetail(
              "ActualPartCount",
              content.layout() instanceof Layout.Parts parts ? parts.count() : 1);
    }
    return S3Error.INVALID_RANGE
        .because("the range is not within the object's " + content.size() + " bytes")
        .with("Content-Range", "bytes */" + content.size())
        .withDetail("RangeRequested", call.header("range").orElseThrow())
        .withDetail("ActualObjectSize", content.size());
  }

  private static Reply identify(Reply reply, Found object) {
    return reply
        .etag(object.content().etag())
        .header("Last-Modified", Dates.header(object.modifiedMillis()))
        .version(object.reading());
  }

  private static Reply describe(Reply reply, Call call, Metadata metadata) {
    reply.header("Accept-Ranges", "bytes").header("Content-Type", "binary/octet-stream");
    metadata.headers().forEach(reply::header);
    if (!call.request().query().isEmpty()) {
      for (String name : WriteHeaders.CONTENT) {
        reply.headerIfPresent(
            name, call.nonEmptyParameter("response-" + name).map(S3Request::headerValue));
      }
    }
    return metadata.tags().isEmpty()
        ? reply
        : reply.header("x-amz-tagging-count", metadata.tags().size());
  }
}
