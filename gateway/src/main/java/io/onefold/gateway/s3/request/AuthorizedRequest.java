package io.onefold.gateway.s3.request;

import io.onefold.core.namespace.Bucket;
import io.onefold.core.namespace.Checksum;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.UploadId;
import io.onefold.core.namespace.VersionId;
import io.onefold.gateway.auth.Caller;
import io.onefold.gateway.authorization.RequestAuthorizer;
import io.onefold.gateway.payload.ChecksumInputStream;
import io.onefold.gateway.payload.RequestPayload;
import io.onefold.gateway.protocol.KeyAndIdParser;
import io.onefold.gateway.protocol.NumberParser;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.S3Request;
import io.onefold.gateway.protocol.XmlElement;
import java.io.IOException;
import java.io.InputStream;
import java.util.Optional;

/**
 * A request that has passed authentication and authorization. Not thread-safe.
 *
 * @param authorizer decides whatever else the handler finds that the request wants
 * @param rawBody may be read once
 */
public record AuthorizedRequest(
    S3Request head,
    boolean secure,
    Caller caller,
    RequestAuthorizer authorizer,
    InputStream rawBody) {
  /** Enough for settings, tags and ACLs. */
  public static final int SMALL_XML_BYTES = 256 << 10;

  /** Enough for 1,000 keys or 10,000 parts. */
  public static final int LARGE_XML_BYTES = 4 << 20;

  public ObjectName name() {
    return head.name();
  }

  public String bucket() {
    return name().bucket();
  }

  /** The bucket's settings. Deciding on the request has read them, so this costs no query. */
  public Bucket settings() {
    return authorizer.bucket();
  }

  /** Whether its data may be deduplicated inline, which shows the caller what is stored. */
  public boolean writesInline() {
    return caller.holdsKey() && settings().policy().inline();
  }

  public Optional<String> header(String lowerCaseName) {
    return head.header(lowerCaseName);
  }

  public Optional<String> parameter(String name) {
    return head.parameter(name);
  }

  public Optional<String> nonEmptyHeader(String lowerCaseName) {
    return head.nonEmptyHeader(lowerCaseName);
  }

  /**
   * A parameter that is optional. Some clients send an empty one when they have no value for it.
   */
  public Optional<String> nonEmptyParameter(String name) {
    return parameter(name).filter(value -> !value.isEmpty());
  }

  /** An optional parameter that is a whole number. One above {@code max} counts as {@code max}. */
  public Optional<Integer> numberParameter(String name, int max) {
    return nonEmptyParameter(name).map(text -> NumberParser.atMost(name, text, max));
  }

  /** Returns the request's URL without its query. */
  public String url() {
    return (secure ? "https://" : "http://") + header("host").orElse("") + head.rawPath();
  }

  public Optional<VersionId> version() {
    return parameter("versionId").map(KeyAndIdParser::version);
  }

  public UploadId upload() {
    return KeyAndIdParser.upload(parameter("uploadId").orElse(""));
  }

  public RequestPayload payload() {
    return new RequestPayload(head, rawBody, caller.chunks());
  }

  /** The bytes of an object or a part. See {@link RequestPayload#open}. */
  public ChecksumInputStream data(Optional<Checksum.Algorithm> kept) {
    if (header("content-length").isEmpty() && !head.hasBody()) {
      throw S3Error.MISSING_CONTENT_LENGTH.because("send Content-Length, even for an empty body");
    }
    return payload().open(kept);
  }

  /** The body as XML with the given root; empty if there is no body. */
  public Optional<XmlElement> optionalXml(String root) throws IOException {
    byte[] document = bytes(SMALL_XML_BYTES);
    return document.length == 0 ? Optional.empty() : Optional.of(XmlElement.parse(document, root));
  }

  public XmlElement xml(String root, int maxBytes) throws IOException {
    return XmlElement.parse(bytes(maxBytes), root);
  }

  /** The whole body, once it has passed its checks. */
  public byte[] bytes(int maxBytes) throws IOException {
    return readAtMost(payload().open(Optional.empty()), maxBytes);
  }

  /** Reads a body to its end, where it is checked. */
  public static byte[] readAtMost(ChecksumInputStream body, int maxBytes) throws IOException {
    byte[] bytes = body.readNBytes(maxBytes + 1);
    if (bytes.length > maxBytes) {
      throw S3Error.MAX_MESSAGE_LENGTH_EXCEEDED.because(
          "this request's body has at most " + maxBytes + " bytes");
    }
    return bytes;
  }
}
