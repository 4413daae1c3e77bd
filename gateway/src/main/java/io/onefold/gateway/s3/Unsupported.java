package io.onefold.gateway.s3;

import io.onefold.core.namespace.AccessKey;
import io.onefold.gateway.protocol.Percent;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.S3Exception;
import io.onefold.gateway.protocol.S3Request;
import io.onefold.gateway.s3.call.Owner;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Refuses requests for what Onefold lacks, so that none is taken for something else. */
final class Unsupported {
  /**
   * A header, or a family of them by their common start, and the one value that asks for nothing.
   */
  private record Feature(String header, String name, Optional<String> harmless) {
    Feature(String header, String name) {
      this(header, name, Optional.empty());
    }
  }

  private static final List<Feature> FEATURES =
      List.of(
          new Feature("x-amz-server-side-encryption", "encryption"),
          new Feature("x-amz-copy-source-server-side-encryption", "encryption"),
          new Feature("x-amz-object-lock-", "object lock"),
          new Feature("x-amz-bucket-object-lock-", "object lock", Optional.of("false")),
          new Feature("x-amz-acl", "any ACL but private", Optional.of("private")),
          new Feature("x-amz-grant-", "any ACL but private"),
          new Feature(
              "x-amz-object-ownership", "ownership by writers", Optional.of("BucketOwnerEnforced")),
          new Feature("x-amz-expected-bucket-owner", "accounts", Optional.of(Owner.ID)),
          new Feature("x-amz-source-expected-bucket-owner", "accounts", Optional.of(Owner.ID)),
          new Feature(
              "x-amz-storage-class", "any storage class but STANDARD", Optional.of("STANDARD")),
          new Feature("x-amz-website-redirect-location", "websites"),
          new Feature("x-amz-write-offset-bytes", "appending"),
          new Feature("x-amz-rename-source", "renaming"),
          new Feature("x-amz-if-match-initiated-time", "conditional aborts"),
          new Feature("x-amz-mfa", "MFA"));

  private static final Set<String> METHODS =
      Set.of("GET", "HEAD", "PUT", "POST", "DELETE", "OPTIONS");

  /** A presigned URL of Signature V2, which a server without keys lets in. */
  private static final Set<String> OLD_SIGNATURE = Set.of("AWSAccessKeyId", "Expires", "Signature");

  private Unsupported() {}

  /** The error for a request that fits no operation. */
  static S3Exception operation(S3Request request) {
    return METHODS.contains(request.method()) && !request.name().bucket().isEmpty()
        ? S3Error.NOT_IMPLEMENTED.because(
            "Onefold does not support this kind of " + request.method())
        : S3Error.METHOD_NOT_ALLOWED.because("S3 has no such method for this path");
  }

  static void refuse(S3Request request, Operation operation) {
    for (Map.Entry<String, String> parameter : request.query()) {
      String name = parameter.getKey();
      // S3's subresources have no value. A read may carry other parameters, to get past a cache.
      boolean ignorable =
          operation.access() == AccessKey.Access.READ
              && (!parameter.getValue().isEmpty() || name.startsWith("response-"));
      if (!ignorable
          && !operation.understands(name)
          && !S3Request.isHeader(name)
          && !OLD_SIGNATURE.contains(name)) {
        throw S3Error.NOT_IMPLEMENTED.because(
            "Onefold does not support "
                + request.method()
                + " with ?"
                + Percent.encode(name)
                + " here");
      }
    }
    request.headers().forEach(Unsupported::refuseHeader);
  }

  private static void refuseHeader(String name, String value) {
    for (Feature feature : FEATURES) {
      if (name.startsWith(feature.header())
          && !value.isEmpty()
          && feature.harmless().filter(value::equalsIgnoreCase).isEmpty()) {
        throw S3Error.NOT_IMPLEMENTED.because(
            "Onefold does not support " + feature.name() + " (" + name + ")");
      }
    }
  }
}
