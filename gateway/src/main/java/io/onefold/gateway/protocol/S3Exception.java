package io.onefold.gateway.protocol;

import io.onefold.core.rpc.Refusal;
import java.util.LinkedHashMap;
import java.util.Map;

/** Ends a request with one of S3's errors. The message names the cause, and never a secret. */
public final class S3Exception extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final S3Error error;
  private final transient Map<String, String> headers;
  private final transient Map<String, String> details;

  S3Exception(
      S3Error error, String message, Map<String, String> headers, Map<String, String> details) {
    super(message, null, true, false);
    this.error = error;
    this.headers = headers;
    this.details = details;
  }

  public static S3Exception of(Refusal refusal) {
    return S3Error.of(refusal.reason()).because(refusal.getMessage());
  }

  /** The same error, with one more header in its answer. */
  public S3Exception withHeader(String header, Object value) {
    return new S3Exception(error, getMessage(), plus(headers, header, value), details);
  }

  /** The same error, with one more element in its answer's XML. */
  public S3Exception withDetail(String element, Object value) {
    return new S3Exception(error, getMessage(), headers, plus(details, element, value));
  }

  /** The body of the answer. Any parser can read it, whatever the message quotes. */
  public XmlWriter toXml(String requestId) {
    XmlWriter xml =
        new XmlWriter()
            .open("Error")
            .add("Code", error.code())
            .add("Message", PercentEncoding.encode(getMessage(), XmlWriter::isPortable));
    details.forEach(xml::add);
    return xml.add("RequestId", requestId);
  }

  public S3Error error() {
    return error;
  }

  public Map<String, String> headers() {
    return headers;
  }

  @Override
  public String getMessage() {
    return String.valueOf(super.getMessage());
  }

  private static Map<String, String> plus(Map<String, String> map, String name, Object value) {
    Map<String, String> more = new LinkedHashMap<>(map);
    more.put(name, value.toString());
    return more;
  }
}
