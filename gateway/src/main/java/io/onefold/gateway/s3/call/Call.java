package io.onefold.gateway.s3.call;

import io.onefold.core.namespace.Checksum;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.UploadId;
import io.onefold.core.namespace.VersionId;
import io.onefold.gateway.auth.Caller;
import io.onefold.gateway.payload.Payload;
import io.onefold.gateway.payload.SummingStream;
import io.onefold.gateway.protocol.Element;
import io.onefold.gateway.protocol.Ids;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.S3Request;
import java.io.IOException;
import java.io.InputStream;
import java.util.Optional;

/**
 * A request that has been let in.
 *
 * @param rawBody may be read once
 */
public record Call(S3Request request, boolean secure, Caller caller, InputStream rawBody) {
  /** Enough for settings, tags and ACLs. */
  public static final int SMALL_XML_BYTES = 256 << 10;

  /** Enough for 1,000 keys or 10,000 parts. */
  public static final int LARGE_XML_BYTES = 4 << 20;

  public ObjectName name() {
    return request.name();
  }

  public String bucket() {
    return name().bucket();
  }

  public Optional<String> header(String lowerCaseName) {
    return request.header(lowerCaseName);
  }

  public Optional<String> parameter(String name) {
    return request.parameter(name);
  }

  public Optional<String> nonEmptyHeader(String lowerCaseName) {
    return request.nonEmptyHeader(lowerCaseName);
  }

  /**
   * A parameter that is optional. Some clients send an empty one when they have no value for it.
   */
  public Optional<String> nonEmptyParameter(String name) {
    return parameter(name).filter(value -> !value.isEmpty());
  }

  /** Without the query. */
  public String url() {
    return (secure ? "https://" : "http://") + header("host").orElse("") + request.rawPath();
  }

  public Optional<VersionId> version() {
    return parameter("versionId").map(Ids::version);
  }

  public UploadId upload() {
    return Ids.upload(parameter("uploadId").orElse(""));
  }

  public Payload payload() {
    return new Payload(request, rawBody, caller.chunks());
  }

  /** The bytes of an object or a part. See {@link Payload#open}. */
  public SummingStream data(Optional<Checksum.Algorithm> kept) {
    if (header("content-length").isEmpty() && !request.hasBody()) {
      throw S3Error.MISSING_CONTENT_LENGTH.because("send Content-Length, even for an empty body");
    }
    return payload().open(kept);
  }

  /** The body as XML with the given root; empty if there is no body. */
  public Optional<Element> optionalXml(String root) throws IOException {
    byte[] document = readAtMost(payload().open(Optional.empty()), SMALL_XML_BYTES);
    return document.length == 0 ? Optional.empty() : Optional.of(Element.parse(document, root));
  }

  public Element xml(String root, int maxBytes) throws IOException {
    return Element.parse(readAtMost(payload().open(Optional.empty()), maxBytes), root);
  }

  /** Reads a body to its end, where it is checked. */
  public static byte[] readAtMost(SummingStream body, int maxBytes) throws IOException {
    byte[] bytes = body.readNBytes(maxBytes + 1);
    if (bytes.length > maxBytes) {
      throw S3Error.MAX_MESSAGE_LENGTH_EXCEEDED.because(
          "this request's XML has at most " + maxBytes + " bytes");
    }
    return bytes;
  }
}
