package io.onefold.gateway.s3;

import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.S3Exception;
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
          new Feature("x-amz-server-side-encryption", "encryption"),
          new Feature("x-amz-copy-source-server-side-encryption", "encryption"),

          // One account owns every bucket and object, so these three mean the same.
          new Feature(
              "x-amz-acl",
              "any ACL but private",
              "private",
              "bucket-owner-full-control",
              "bucket-owner-read"),
          new Feature("x-amz-grant-", "any ACL but private"),
          new Feature("x-amz-object-ownership", "ownership by writers", "BucketOwnerEnforced"),
          new Feature(
              "x-amz-transition-default-minimum-object-size",
              "lifecycle transitions",
              "all_storage_classes_128K"),
          new Feature("x-amz-website-redirect-location", "websites"),
          new Feature("x-amz-write-offset-bytes", "appending"),
          new Feature("x-amz-rename-source", "renaming"),
          new Feature("x-amz-if-match-initiated-time", "conditional aborts"),
          new Feature("x-amz-mfa", "MFA"));

  private UnsupportedFeatures() {}

  /** The error for a request that fits no operation and names no subresource. */
  static S3Exception operation(S3Request request) {
    boolean hasBucket = !request.name().bucket().isEmpty();
    if (hasBucket && request.method().equals("OPTIONS")) {
      return S3Error.NOT_IMPLEMENTED.because("Onefold does not support CORS");
    } else if (hasBucket && request.name().key().isEmpty() && request.method().equals("POST")) {
      return S3Error.NOT_IMPLEMENTED.because("Onefold does not support uploads from an HTML form");
    }
    return S3Error.METHOD_NOT_ALLOWED.because("S3 has no such method for this path");
  }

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
