package io.onefold.gateway.s3;

import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.S3Request;
import java.util.List;

/** Rejects requests for S3 features that Onefold lacks, so that none is silently ignored. */
final class UnsupportedFeatures {
  /**
   * A header name or prefix, the feature that it requests, and the values that leave the feature
   * off.
   */
  private record Feature(String header, String name, List<String> harmless) {
    Feature(String header, String name, String... harmless) {
      this(header, name, List.of(harmless));
    }
  }

  private static final List<Feature> FEATURES =
      List.of(
          new Feature(
              "x-amz-confirm-remove-self-bucket-access", "locking the root key out", "false"),
          new Feature(
              "x-amz-transition-default-minimum-object-size",
              "lifecycle transitions",
              "all_storage_classes_128K"),
          new Feature("x-amz-server-side-encryption-bucket-key-enabled", "bucket keys", "false"),
          new Feature("x-amz-website-redirect-location", "websites"),
          new Feature("x-amz-write-offset-bytes", "appending"),
          new Feature("x-amz-rename-source", "renaming"),
          new Feature("x-amz-if-match-initiated-time", "conditional aborts"),
          new Feature("x-amz-mfa", "MFA"));

  private UnsupportedFeatures() {}

  static void checkHeaders(S3Request request) {
    request.headers().forEach(UnsupportedFeatures::refuseHeader);
  }

  private static void refuseHeader(String name, String value) {
    for (Feature feature : FEATURES) {
      if (name.startsWith(feature.header())
          && !value.isEmpty()
          && feature.harmless().stream().noneMatch(value::equalsIgnoreCase)) {
        throw S3Error.NOT_IMPLEMENTED.because(
            "Onefold does not support " + feature.name() + " (" + name + ")");
      }
    }
  }
}
