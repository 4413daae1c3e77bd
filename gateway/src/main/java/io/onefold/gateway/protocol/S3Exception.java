package io.onefold.gateway.protocol;

import io.onefold.core.call.Refusal;
import java.util.LinkedHashMap;
import java.util.Map;

/** Ends a request with one of S3's errors. The message names the cause, and never a secret. */
public final class S3Exception extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final S3Error error;
  private final transient Map<String, String> headers;

  S3Exception(S3Error error, String message, Map<String, String> headers) {
    super(message, null, true, false);
    this.error = error;
    this.headers = headers;
  }

  public static S3Exception of(Refusal refusal) {
    return S3Error.of(refusal.reason()).because(refusal.getMessage());
  }

  /** The same error, with one more header in its answer. */
  public S3Exception with(String header, Object value) {
    Map<String, String> more = new LinkedHashMap<>(headers);
    more.put(header, value.toString());
    return new S3Exception(error, getMessage(), more);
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
}
