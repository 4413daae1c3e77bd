package io.onefold.gateway.protocol;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.onefold.core.namespace.UploadId;
import io.onefold.core.namespace.VersionId;

/** Parses and validates the object keys, version ids and upload ids in requests. */
public final class KeyAndIdParser {
  private static final int MAX_KEY_BYTES = 1024;

  private KeyAndIdParser() {}

  /** Returns a key that is within S3's limit. */
  public static String key(String key) {
    if (key.getBytes(UTF_8).length > MAX_KEY_BYTES) {
      throw S3Error.KEY_TOO_LONG.because("a key has at most " + MAX_KEY_BYTES + " bytes of UTF-8");
    }
    return key;
  }

  public static VersionId version(String text) {
    return VersionId.parse(text)
        .orElseThrow(
            () ->
                S3Error.INVALID_ARGUMENT.because(
                    "the version id is not one that Onefold gives out"));
  }

  public static UploadId upload(String text) {
    return UploadId.parse(text)
        .orElseThrow(
            () ->
                S3Error.NO_SUCH_UPLOAD.because("the upload id is not one that Onefold gives out"));
  }
}
