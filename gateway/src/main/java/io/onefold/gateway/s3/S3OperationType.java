package io.onefold.gateway.s3;

import static java.util.stream.Collectors.joining;

import io.onefold.core.access.S3Action;
import io.onefold.core.namespace.ObjectName;
import io.onefold.gateway.protocol.S3Request;
import io.onefold.gateway.s3.read.CopySourceResolver;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The S3 operations that Onefold supports. A request is the first one that it matches, so order
 * matters.
 */
enum S3OperationType {
  LIST_BUCKETS("GET /", "", S3Action.LIST_ALL_MY_BUCKETS),

  GET_BUCKET_ACL("GET /bucket acl", "", S3Action.GET_BUCKET_ACL),
  PUT_BUCKET_ACL("PUT /bucket acl", "", S3Action.PUT_BUCKET_ACL),
  GET_BUCKET_CORS("GET /bucket cors", "", S3Action.GET_BUCKET_CORS),
  PUT_BUCKET_CORS("PUT /bucket cors", "", S3Action.PUT_BUCKET_CORS),
  DELETE_BUCKET_CORS("DELETE /bucket cors", "", S3Action.PUT_BUCKET_CORS),
  GET_BUCKET_OWNERSHIP_CONTROLS(
      "GET /bucket ownershipControls", "", S3Action.GET_BUCKET_OWNERSHIP_CONTROLS),
  PUT_BUCKET_OWNERSHIP_CONTROLS(
      "PUT /bucket ownershipControls", "", S3Action.PUT_BUCKET_OWNERSHIP_CONTROLS),
  DELETE_BUCKET_OWNERSHIP_CONTROLS(
      "DELETE /bucket ownershipControls", "", S3Action.PUT_BUCKET_OWNERSHIP_CONTROLS),
  GET_BUCKET_POLICY("GET /bucket policy", "", S3Action.GET_BUCKET_POLICY),
  PUT_BUCKET_POLICY("PUT /bucket policy", "", S3Action.PUT_BUCKET_POLICY),
  DELETE_BUCKET_POLICY("DELETE /bucket policy", "", S3Action.DELETE_BUCKET_POLICY),
  GET_PUBLIC_ACCESS_BLOCK(
      "GET /bucket publicAccessBlock", "", S3Action.GET_BUCKET_PUBLIC_ACCESS_BLOCK),
  PUT_PUBLIC_ACCESS_BLOCK(
      "PUT /bucket publicAccessBlock", "", S3Action.PUT_BUCKET_PUBLIC_ACCESS_BLOCK),
  DELETE_PUBLIC_ACCESS_BLOCK(
      "DELETE /bucket publicAccessBlock", "", S3Action.PUT_BUCKET_PUBLIC_ACCESS_BLOCK),
  GET_BUCKET_POLICY_STATUS("GET /bucket policyStatus", "", S3Action.GET_BUCKET_POLICY_STATUS),
  GET_BUCKET_ENCRYPTION("GET /bucket encryption", "", S3Action.GET_ENCRYPTION_CONFIGURATION),
  PUT_BUCKET_ENCRYPTION("PUT /bucket encryption", "", S3Action.PUT_ENCRYPTION_CONFIGURATION),
  DELETE_BUCKET_ENCRYPTION("DELETE /bucket encryption", "", S3Action.PUT_ENCRYPTION_CONFIGURATION),
  GET_BUCKET_LOCATION("GET /bucket location", "", S3Action.GET_BUCKET_LOCATION),
  GET_BUCKET_TAGGING("GET /bucket tagging", "", S3Action.GET_BUCKET_TAGGING),
  PUT_BUCKET_TAGGING("PUT /bucket tagging", "", S3Action.PUT_BUCKET_TAGGING),
  DELETE_BUCKET_TAGGING("DELETE /bucket tagging", "", S3Action.PUT_BUCKET_TAGGING),
  GET_BUCKET_VERSIONING("GET /bucket versioning", "", S3Action.GET_BUCKET_VERSIONING),
  PUT_BUCKET_VERSIONING("PUT /bucket versioning", "", S3Action.PUT_BUCKET_VERSIONING),
  GET_BUCKET_LIFECYCLE_CONFIGURATION(
      "GET /bucket lifecycle", "", S3Action.GET_LIFECYCLE_CONFIGURATION),
  PUT_BUCKET_LIFECYCLE_CONFIGURATION(
      "PUT /bucket lifecycle", "", S3Action.PUT_LIFECYCLE_CONFIGURATION),
  DELETE_BUCKET_LIFECYCLE("DELETE /bucket lifecycle", "", S3Action.PUT_LIFECYCLE_CONFIGURATION),
  GET_OBJECT_LOCK_CONFIGURATION(
      "GET /bucket object-lock", "", S3Action.GET_BUCKET_OBJECT_LOCK_CONFIGURATION),
  PUT_OBJECT_LOCK_CONFIGURATION(
      "PUT /bucket object-lock", "", S3Action.PUT_BUCKET_OBJECT_LOCK_CONFIGURATION),
  LIST_MULTIPART_UPLOADS("GET /bucket uploads", "", S3Action.LIST_BUCKET_MULTIPART_UPLOADS),
  LIST_OBJECT_VERSIONS("GET /bucket versions", "", S3Action.LIST_BUCKET_VERSIONS),
  LIST_OBJECTS_V2("GET /bucket list-type", "", S3Action.LIST_BUCKET),
  LIST_OBJECTS("GET /bucket", "", S3Action.LIST_BUCKET),
  DELETE_OBJECTS("POST /bucket delete", "", S3Action.DELETE_OBJECT),
  POST_OBJECT("POST /bucket", "", S3Action.PUT_OBJECT),
  CREATE_BUCKET("PUT /bucket", "", S3Action.CREATE_BUCKET),
  HEAD_BUCKET("HEAD /bucket", "", S3Action.LIST_BUCKET),
  DELETE_BUCKET("DELETE /bucket", "", S3Action.DELETE_BUCKET),

  GET_OBJECT_ACL("GET /bucket/key acl", "versionId", S3Action.GET_OBJECT_ACL),
  PUT_OBJECT_ACL("PUT /bucket/key acl", "versionId", S3Action.PUT_OBJECT_ACL),
  GET_OBJECT_ATTRIBUTES("GET /bucket/key attributes", "versionId", S3Action.GET_OBJECT_ATTRIBUTES),
  GET_OBJECT_TAGGING("GET /bucket/key tagging", "versionId", S3Action.GET_OBJECT_TAGGING),
  PUT_OBJECT_TAGGING("PUT /bucket/key tagging", "versionId", S3Action.PUT_OBJECT_TAGGING),
  DELETE_OBJECT_TAGGING("DELETE /bucket/key tagging", "versionId", S3Action.DELETE_OBJECT_TAGGING),
  GET_OBJECT_RETENTION("GET /bucket/key retention", "versionId", S3Action.GET_OBJECT_RETENTION),
  PUT_OBJECT_RETENTION("PUT /bucket/key retention", "versionId", S3Action.PUT_OBJECT_RETENTION),
  GET_OBJECT_LEGAL_HOLD("GET /bucket/key legal-hold", "versionId", S3Action.GET_OBJECT_LEGAL_HOLD),
  PUT_OBJECT_LEGAL_HOLD("PUT /bucket/key legal-hold", "versionId", S3Action.PUT_OBJECT_LEGAL_HOLD),
  CREATE_MULTIPART_UPLOAD("POST /bucket/key uploads", "", S3Action.PUT_OBJECT),
  UPLOAD_PART_COPY("PUT /bucket/key uploadId x-amz-copy-source", "partNumber", S3Action.PUT_OBJECT),
  UPLOAD_PART("PUT /bucket/key uploadId", "partNumber", S3Action.PUT_OBJECT),
  LIST_PARTS("GET /bucket/key uploadId", "", S3Action.LIST_MULTIPART_UPLOAD_PARTS),
  COMPLETE_MULTIPART_UPLOAD("POST /bucket/key uploadId", "", S3Action.PUT_OBJECT),
  ABORT_MULTIPART_UPLOAD("DELETE /bucket/key uploadId", "", S3Action.ABORT_MULTIPART_UPLOAD),
  COPY_OBJECT("PUT /bucket/key x-amz-copy-source", "", S3Action.PUT_OBJECT),
  PUT_OBJECT("PUT /bucket/key", "", S3Action.PUT_OBJECT),
  GET_OBJECT("GET /bucket/key", "versionId partNumber", S3Action.GET_OBJECT),
  HEAD_OBJECT("HEAD /bucket/key", "versionId partNumber", S3Action.GET_OBJECT),
  DELETE_OBJECT("DELETE /bucket/key", "versionId", S3Action.DELETE_OBJECT);

  private static final List<S3OperationType> ALL = List.of(values());

  private final String title;
  private final String method;
  private final String path;
  private final String subresource;
  private final boolean copies;
  private final String parameters;
  private final S3Action action;

  /**
   * Describes an operation.
   *
   * @param shape the method, the kind of path, and the parameter and header that must be present
   * @param optional which of {@code versionId} and {@code partNumber} it takes
   * @param action what the caller must be allowed to do
   */
  S3OperationType(String shape, String optional, S3Action action) {
    this.action = action;
    List<String> words = List.of(shape.split(" ", -1));
    method = words.get(0);
    path = words.get(1);
    copies = words.contains(CopySourceResolver.HEADER);
    subresource = words.size() > (copies ? 3 : 2) ? words.get(2) : "";
    parameters = String.join(" ", "", subresource, optional, "");
    title =
        Stream.of(name().split("_", -1))
            .map(word -> word.charAt(0) + word.substring(1).toLowerCase(Locale.ROOT))
            .collect(joining());
  }

  static Optional<S3OperationType> of(S3Request request) {
    ObjectName name = request.name();
    String path =
        name.key().isEmpty() ? (name.bucket().isEmpty() ? "/" : "/bucket") : "/bucket/key";
    for (S3OperationType operation : ALL) {
      if (operation.method.equals(request.method())
          && operation.path.equals(path)
          && (operation.subresource.isEmpty()
              || request.parameter(operation.subresource).isPresent())
          && (!operation.copies || request.header(CopySourceResolver.HEADER).isPresent())) {
        return Optional.of(operation);
      }
    }
    return Optional.empty();
  }

  /** Its name in Amazon's reference, such as {@code PutObject}. */
  String title() {
    return title;
  }

  S3Action action() {
    return action;
  }

  /** The parameter that selects it; empty if none does. */
  String subresource() {
    return subresource;
  }

  boolean copies() {
    return copies;
  }

  /** Whether it changes nothing. */
  boolean reads() {
    return method.equals("GET") || method.equals("HEAD");
  }

  /** Whether it takes one of the parameters that {@link SubresourceValidator} checks. */
  boolean acceptsParameter(String parameter) {
    return !parameter.contains(" ") && parameters.contains(" " + parameter + " ");
  }
}
