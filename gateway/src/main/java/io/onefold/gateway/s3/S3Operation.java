package io.onefold.gateway.s3;

import static java.util.stream.Collectors.joining;

import io.onefold.core.namespace.AccessKey.Access;
import io.onefold.core.namespace.ObjectName;
import io.onefold.gateway.protocol.S3Request;
import io.onefold.gateway.s3.read.CopySource;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The S3 operations that Onefold supports. A request is the first one that it matches, so order
 * matters.
 */
enum S3Operation {
  LIST_BUCKETS("GET /", ""),

  GET_BUCKET_ACL("GET /bucket acl", ""),
  PUT_BUCKET_ACL("PUT /bucket acl", ""),
  GET_BUCKET_LOCATION("GET /bucket location", ""),
  GET_BUCKET_TAGGING("GET /bucket tagging", ""),
  PUT_BUCKET_TAGGING("PUT /bucket tagging", ""),
  DELETE_BUCKET_TAGGING("DELETE /bucket tagging", ""),
  GET_BUCKET_VERSIONING("GET /bucket versioning", ""),
  PUT_BUCKET_VERSIONING("PUT /bucket versioning", ""),
  LIST_MULTIPART_UPLOADS("GET /bucket uploads", ""),
  LIST_OBJECT_VERSIONS("GET /bucket versions", ""),
  LIST_OBJECTS_V2("GET /bucket list-type", ""),
  LIST_OBJECTS("GET /bucket", ""),
  DELETE_OBJECTS("POST /bucket delete", ""),
  CREATE_BUCKET("PUT /bucket", ""),
  HEAD_BUCKET("HEAD /bucket", ""),
  DELETE_BUCKET("DELETE /bucket", ""),

  GET_OBJECT_ACL("GET /bucket/key acl", "versionId"),
  PUT_OBJECT_ACL("PUT /bucket/key acl", "versionId"),
  GET_OBJECT_ATTRIBUTES("GET /bucket/key attributes", "versionId"),
  GET_OBJECT_TAGGING("GET /bucket/key tagging", "versionId"),
  PUT_OBJECT_TAGGING("PUT /bucket/key tagging", "versionId"),
  DELETE_OBJECT_TAGGING("DELETE /bucket/key tagging", "versionId"),
  CREATE_MULTIPART_UPLOAD("POST /bucket/key uploads", ""),
  UPLOAD_PART_COPY("PUT /bucket/key uploadId x-amz-copy-source", "partNumber"),
  UPLOAD_PART("PUT /bucket/key uploadId", "partNumber"),
  LIST_PARTS("GET /bucket/key uploadId", ""),
  COMPLETE_MULTIPART_UPLOAD("POST /bucket/key uploadId", ""),
  ABORT_MULTIPART_UPLOAD("DELETE /bucket/key uploadId", ""),
  COPY_OBJECT("PUT /bucket/key x-amz-copy-source", ""),
  PUT_OBJECT("PUT /bucket/key", ""),
  GET_OBJECT("GET /bucket/key", "versionId partNumber"),
  HEAD_OBJECT("HEAD /bucket/key", "versionId partNumber"),
  DELETE_OBJECT("DELETE /bucket/key", "versionId");

  private static final List<S3Operation> ALL = List.of(values());

  private final String title;
  private final String method;
  private final String path;
  private final String subresource;
  private final boolean copies;
  private final String parameters;

  /**
   * Describes an operation.
   *
   * @param shape the method, the kind of path, and the parameter and header that must be present
   * @param optional which of {@code versionId} and {@code partNumber} it takes
   */
  S3Operation(String shape, String optional) {
    List<String> words = List.of(shape.split(" ", -1));
    method = words.get(0);
    path = words.get(1);
    copies = words.contains(CopySource.HEADER);
    subresource = words.size() > (copies ? 3 : 2) ? words.get(2) : "";
    parameters = String.join(" ", "", subresource, optional, "");
    title =
        Stream.of(name().split("_", -1))
            .map(word -> word.charAt(0) + word.substring(1).toLowerCase(Locale.ROOT))
            .collect(joining());
  }

  static Optional<S3Operation> of(S3Request request) {
    ObjectName name = request.name();
    String path =
        name.key().isEmpty() ? (name.bucket().isEmpty() ? "/" : "/bucket") : "/bucket/key";
    for (S3Operation operation : ALL) {
      if (operation.method.equals(request.method())
          && operation.path.equals(path)
          && (operation.subresource.isEmpty()
              || request.parameter(operation.subresource).isPresent())
          && (!operation.copies || request.header(CopySource.HEADER).isPresent())) {
        return Optional.of(operation);
      }
    }
    return Optional.empty();
  }

  /** Its name in Amazon's reference, such as {@code PutObject}. */
  String title() {
    return title;
  }

  /** What the caller must be allowed to do with the bucket. */
  Access access() {
    return method.equals("GET") || method.equals("HEAD") ? Access.READ : Access.WRITE;
  }

  /** Whether it takes one of the parameters that {@link Subresources} checks. */
  boolean acceptsParameter(String parameter) {
    return !parameter.contains(" ") && parameters.contains(" " + parameter + " ");
  }
}
