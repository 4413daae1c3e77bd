package io.onefold.gateway.s3;

import io.onefold.core.catalog.Catalog;
import io.onefold.gateway.content.ContentStore;
import io.onefold.gateway.s3.access.AclOperations;
import io.onefold.gateway.s3.access.BucketOwnership;
import io.onefold.gateway.s3.access.BucketPolicy;
import io.onefold.gateway.s3.access.BucketPublicAccessBlock;
import io.onefold.gateway.s3.bucket.BucketTagging;
import io.onefold.gateway.s3.bucket.BucketVersioning;
import io.onefold.gateway.s3.bucket.CreateBucket;
import io.onefold.gateway.s3.bucket.DeleteBucket;
import io.onefold.gateway.s3.bucket.HeadBucketAndLocation;
import io.onefold.gateway.s3.bucket.ListBuckets;
import io.onefold.gateway.s3.cors.BucketCors;
import io.onefold.gateway.s3.encryption.BucketEncryption;
import io.onefold.gateway.s3.encryption.ServerSideEncryption;
import io.onefold.gateway.s3.lifecycle.BucketLifecycle;
import io.onefold.gateway.s3.listing.ListMultipartUploads;
import io.onefold.gateway.s3.listing.ListObjectVersions;
import io.onefold.gateway.s3.listing.ListObjects;
import io.onefold.gateway.s3.lock.BucketObjectLock;
import io.onefold.gateway.s3.lock.RetentionAndLegalHold;
import io.onefold.gateway.s3.multipart.AbortMultipartUpload;
import io.onefold.gateway.s3.multipart.CompleteMultipartUpload;
import io.onefold.gateway.s3.multipart.CreateMultipartUpload;
import io.onefold.gateway.s3.multipart.ListParts;
import io.onefold.gateway.s3.multipart.UploadPart;
import io.onefold.gateway.s3.object.CopyObject;
import io.onefold.gateway.s3.object.DeleteObject;
import io.onefold.gateway.s3.object.DeleteObjects;
import io.onefold.gateway.s3.object.GetObject;
import io.onefold.gateway.s3.object.GetObjectAttributes;
import io.onefold.gateway.s3.object.ObjectTagging;
import io.onefold.gateway.s3.object.PostObject;
import io.onefold.gateway.s3.object.PutObject;
import io.onefold.gateway.s3.request.AuthorizedRequest;
import io.onefold.gateway.s3.request.S3Reply;
import java.io.IOException;
import java.util.EnumMap;
import java.util.Map;
import java.util.random.RandomGenerator;

/**
 * Maps each S3 operation to its handler. Handlers keep no state between requests, so they are
 * thread-safe.
 */
final class S3Router {
  /**
   * Handles one operation. It may block, and fails with an {@code S3Exception} or a {@code
   * Refusal}.
   */
  interface Route {
    S3Reply answer(AuthorizedRequest request) throws IOException;
  }

  private S3Router() {}

  static Map<S3OperationType, Route> all(
      Catalog catalog,
      ContentStore contentStore,
      ServerSideEncryption sse,
      RandomGenerator random) {
    Map<S3OperationType, Route> routes = new EnumMap<>(S3OperationType.class);
    for (S3OperationType operation : S3OperationType.values()) {
      routes.put(operation, route(operation, catalog, contentStore, sse, random));
    }
    return routes;
  }

  private static Route route(
      S3OperationType operation,
      Catalog catalog,
      ContentStore contentStore,
      ServerSideEncryption sse,
      RandomGenerator random) {
    return switch (operation) {
      case LIST_BUCKETS -> new ListBuckets(catalog)::answer;
      case CREATE_BUCKET -> new CreateBucket(catalog, random)::answer;
      case HEAD_BUCKET -> HeadBucketAndLocation::head;
      case GET_BUCKET_LOCATION -> HeadBucketAndLocation::get;
      case DELETE_BUCKET -> new DeleteBucket(catalog)::answer;
      case GET_BUCKET_VERSIONING -> new BucketVersioning(catalog)::get;
      case PUT_BUCKET_VERSIONING -> new BucketVersioning(catalog)::put;
      case GET_BUCKET_ENCRYPTION -> new BucketEncryption(catalog, sse)::get;
      case PUT_BUCKET_ENCRYPTION -> new BucketEncryption(catalog, sse)::put;
      case DELETE_BUCKET_ENCRYPTION -> new BucketEncryption(catalog, sse)::delete;
      case GET_BUCKET_TAGGING -> new BucketTagging(catalog)::get;
      case PUT_BUCKET_TAGGING -> new BucketTagging(catalog)::put;
      case DELETE_BUCKET_TAGGING -> new BucketTagging(catalog)::delete;
      case GET_BUCKET_ACL -> new AclOperations(catalog)::getOfBucket;
      case PUT_BUCKET_ACL -> new AclOperations(catalog)::putOfBucket;
      case GET_OBJECT_ACL -> new AclOperations(catalog)::getOfObject;
      case PUT_OBJECT_ACL -> new AclOperations(catalog)::putOfObject;
      case GET_BUCKET_CORS -> new BucketCors(catalog)::get;
      case PUT_BUCKET_CORS -> new BucketCors(catalog)::put;
      case DELETE_BUCKET_CORS -> new BucketCors(catalog)::delete;
      case GET_BUCKET_OWNERSHIP_CONTROLS -> new BucketOwnership(catalog)::get;
      case PUT_BUCKET_OWNERSHIP_CONTROLS -> new BucketOwnership(catalog)::put;
      case DELETE_BUCKET_OWNERSHIP_CONTROLS -> new BucketOwnership(catalog)::delete;
      case GET_BUCKET_POLICY -> new BucketPolicy(catalog)::get;
      case PUT_BUCKET_POLICY -> new BucketPolicy(catalog)::put;
      case DELETE_BUCKET_POLICY -> new BucketPolicy(catalog)::delete;
      case GET_PUBLIC_ACCESS_BLOCK -> new BucketPublicAccessBlock(catalog)::get;
      case PUT_PUBLIC_ACCESS_BLOCK -> new BucketPublicAccessBlock(catalog)::put;
      case DELETE_PUBLIC_ACCESS_BLOCK -> new BucketPublicAccessBlock(catalog)::delete;
      case GET_BUCKET_POLICY_STATUS -> new BucketPolicy(catalog)::status;
      case LIST_OBJECTS -> new ListObjects(catalog, sse)::version1;
      case LIST_OBJECTS_V2 -> new ListObjects(catalog, sse)::version2;
      case LIST_OBJECT_VERSIONS -> new ListObjectVersions(catalog, sse)::answer;
      case LIST_MULTIPART_UPLOADS -> new ListMultipartUploads(catalog)::answer;
      case PUT_OBJECT -> new PutObject(catalog, contentStore, sse)::answer;
      case POST_OBJECT -> new PostObject(catalog, contentStore, sse)::answer;
      case COPY_OBJECT -> new CopyObject(catalog, contentStore, sse)::answer;
      case GET_OBJECT, HEAD_OBJECT -> new GetObject(contentStore, sse)::answer;
      case GET_OBJECT_ATTRIBUTES -> new GetObjectAttributes(catalog, sse)::answer;
      case DELETE_OBJECT -> new DeleteObject(catalog, sse)::answer;
      case DELETE_OBJECTS -> new DeleteObjects(catalog, sse)::answer;
      case GET_OBJECT_TAGGING -> new ObjectTagging(catalog)::get;
      case PUT_OBJECT_TAGGING -> new ObjectTagging(catalog)::put;
      case DELETE_OBJECT_TAGGING -> new ObjectTagging(catalog)::delete;
      case GET_BUCKET_LIFECYCLE_CONFIGURATION -> new BucketLifecycle(catalog)::get;
      case PUT_BUCKET_LIFECYCLE_CONFIGURATION -> new BucketLifecycle(catalog)::put;
      case DELETE_BUCKET_LIFECYCLE -> new BucketLifecycle(catalog)::delete;
      case GET_OBJECT_LOCK_CONFIGURATION -> new BucketObjectLock(catalog)::get;
      case PUT_OBJECT_LOCK_CONFIGURATION -> new BucketObjectLock(catalog)::put;
      case GET_OBJECT_RETENTION -> new RetentionAndLegalHold(catalog)::getRetention;
      case PUT_OBJECT_RETENTION -> new RetentionAndLegalHold(catalog)::putRetention;
      case GET_OBJECT_LEGAL_HOLD -> new RetentionAndLegalHold(catalog)::getLegalHold;
      case PUT_OBJECT_LEGAL_HOLD -> new RetentionAndLegalHold(catalog)::putLegalHold;
      case CREATE_MULTIPART_UPLOAD -> new CreateMultipartUpload(catalog, sse)::answer;
      case UPLOAD_PART -> new UploadPart(catalog, contentStore, sse)::fromBody;
      case UPLOAD_PART_COPY -> new UploadPart(catalog, contentStore, sse)::fromObject;
      case LIST_PARTS -> new ListParts(catalog, sse)::answer;
      case COMPLETE_MULTIPART_UPLOAD -> new CompleteMultipartUpload(catalog, sse)::answer;
      case ABORT_MULTIPART_UPLOAD -> new AbortMultipartUpload(catalog)::answer;
    };
  }
}
