package io.onefold.core.access;

/** What a request asks to do, by the names that bucket policies use. */
public enum S3Action {
  LIST_ALL_MY_BUCKETS("ListAllMyBuckets", Resource.BUCKET, Level.READ),
  LIST_BUCKET("ListBucket", Resource.BUCKET, Level.READ),
  LIST_BUCKET_VERSIONS("ListBucketVersions", Resource.BUCKET, Level.READ),
  LIST_BUCKET_MULTIPART_UPLOADS("ListBucketMultipartUploads", Resource.BUCKET, Level.READ),
  GET_BUCKET_ACL("GetBucketAcl", Resource.BUCKET, Level.READ),
  GET_BUCKET_CORS("GetBucketCORS", Resource.BUCKET, Level.READ),
  GET_BUCKET_LOCATION("GetBucketLocation", Resource.BUCKET, Level.READ),
  GET_BUCKET_OBJECT_LOCK_CONFIGURATION(
      "GetBucketObjectLockConfiguration", Resource.BUCKET, Level.READ),
  GET_BUCKET_OWNERSHIP_CONTROLS("GetBucketOwnershipControls", Resource.BUCKET, Level.READ),
  GET_BUCKET_POLICY_STATUS("GetBucketPolicyStatus", Resource.BUCKET, Level.READ),
  GET_BUCKET_PUBLIC_ACCESS_BLOCK("GetBucketPublicAccessBlock", Resource.BUCKET, Level.READ),
  GET_BUCKET_TAGGING("GetBucketTagging", Resource.BUCKET, Level.READ),
  GET_BUCKET_VERSIONING("GetBucketVersioning", Resource.BUCKET, Level.READ),
  GET_ENCRYPTION_CONFIGURATION("GetEncryptionConfiguration", Resource.BUCKET, Level.READ),
  GET_LIFECYCLE_CONFIGURATION("GetLifecycleConfiguration", Resource.BUCKET, Level.READ),

  CREATE_BUCKET("CreateBucket", Resource.BUCKET, Level.WRITE),
  DELETE_BUCKET("DeleteBucket", Resource.BUCKET, Level.WRITE),
  PUT_BUCKET_ACL("PutBucketAcl", Resource.BUCKET, Level.WRITE),
  PUT_BUCKET_CORS("PutBucketCORS", Resource.BUCKET, Level.WRITE),
  PUT_BUCKET_OBJECT_LOCK_CONFIGURATION(
      "PutBucketObjectLockConfiguration", Resource.BUCKET, Level.WRITE),
  PUT_BUCKET_TAGGING("PutBucketTagging", Resource.BUCKET, Level.WRITE),
  PUT_BUCKET_VERSIONING("PutBucketVersioning", Resource.BUCKET, Level.WRITE),
  PUT_ENCRYPTION_CONFIGURATION("PutEncryptionConfiguration", Resource.BUCKET, Level.WRITE),
  PUT_LIFECYCLE_CONFIGURATION("PutLifecycleConfiguration", Resource.BUCKET, Level.WRITE),

  GET_BUCKET_POLICY("GetBucketPolicy", Resource.BUCKET, Level.ROOT),
  PUT_BUCKET_POLICY("PutBucketPolicy", Resource.BUCKET, Level.ROOT),
  DELETE_BUCKET_POLICY("DeleteBucketPolicy", Resource.BUCKET, Level.ROOT),
  PUT_BUCKET_OWNERSHIP_CONTROLS("PutBucketOwnershipControls", Resource.BUCKET, Level.ROOT),
  PUT_BUCKET_PUBLIC_ACCESS_BLOCK("PutBucketPublicAccessBlock", Resource.BUCKET, Level.ROOT),

  GET_OBJECT("GetObject", Resource.OBJECT, Level.READ),
  GET_OBJECT_VERSION("GetObjectVersion", Resource.OBJECT, Level.READ),
  GET_OBJECT_ACL("GetObjectAcl", Resource.OBJECT, Level.READ),
  GET_OBJECT_VERSION_ACL("GetObjectVersionAcl", Resource.OBJECT, Level.READ),
  GET_OBJECT_ATTRIBUTES("GetObjectAttributes", Resource.OBJECT, Level.READ),
  GET_OBJECT_VERSION_ATTRIBUTES("GetObjectVersionAttributes", Resource.OBJECT, Level.READ),
  GET_OBJECT_TAGGING("GetObjectTagging", Resource.OBJECT, Level.READ),
  GET_OBJECT_VERSION_TAGGING("GetObjectVersionTagging", Resource.OBJECT, Level.READ),
  GET_OBJECT_LEGAL_HOLD("GetObjectLegalHold", Resource.OBJECT, Level.READ),
  GET_OBJECT_RETENTION("GetObjectRetention", Resource.OBJECT, Level.READ),
  LIST_MULTIPART_UPLOAD_PARTS("ListMultipartUploadParts", Resource.OBJECT, Level.READ),

  PUT_OBJECT("PutObject", Resource.OBJECT, Level.WRITE),
  DELETE_OBJECT("DeleteObject", Resource.OBJECT, Level.WRITE),
  DELETE_OBJECT_VERSION("DeleteObjectVersion", Resource.OBJECT, Level.WRITE),
  PUT_OBJECT_ACL("PutObjectAcl", Resource.OBJECT, Level.WRITE),
  PUT_OBJECT_VERSION_ACL("PutObjectVersionAcl", Resource.OBJECT, Level.WRITE),
  PUT_OBJECT_TAGGING("PutObjectTagging", Resource.OBJECT, Level.WRITE),
  PUT_OBJECT_VERSION_TAGGING("PutObjectVersionTagging", Resource.OBJECT, Level.WRITE),
  DELETE_OBJECT_TAGGING("DeleteObjectTagging", Resource.OBJECT, Level.WRITE),
  DELETE_OBJECT_VERSION_TAGGING("DeleteObjectVersionTagging", Resource.OBJECT, Level.WRITE),
  PUT_OBJECT_LEGAL_HOLD("PutObjectLegalHold", Resource.OBJECT, Level.WRITE),
  PUT_OBJECT_RETENTION("PutObjectRetention", Resource.OBJECT, Level.WRITE),
  ABORT_MULTIPART_UPLOAD("AbortMultipartUpload", Resource.OBJECT, Level.WRITE),

  BYPASS_GOVERNANCE_RETENTION("BypassGovernanceRetention", Resource.OBJECT, Level.ROOT);

  /** What an action applies to. */
  public enum Resource {
    BUCKET,
    OBJECT
  }

  /** Which keys may do an action when no policy speaks of it. */
  public enum Level {
    READ,
    WRITE,
    ROOT
  }

  private final String title;
  private final Resource resource;
  private final Level level;

  S3Action(String name, Resource resource, Level level) {
    title = "s3:" + name;
    this.resource = resource;
    this.level = level;
  }

  /** Its name in a policy, such as {@code s3:GetObject}. */
  public String title() {
    return title;
  }

  public Resource resource() {
    return resource;
  }

  public Level level() {
    return level;
  }

  /** The action that takes its place when the request names a version. */
  public S3Action onVersion() {
    return switch (this) {
      case GET_OBJECT -> GET_OBJECT_VERSION;
      case GET_OBJECT_ACL -> GET_OBJECT_VERSION_ACL;
      case GET_OBJECT_ATTRIBUTES -> GET_OBJECT_VERSION_ATTRIBUTES;
      case GET_OBJECT_TAGGING -> GET_OBJECT_VERSION_TAGGING;
      case DELETE_OBJECT -> DELETE_OBJECT_VERSION;
      case PUT_OBJECT_ACL -> PUT_OBJECT_VERSION_ACL;
      case PUT_OBJECT_TAGGING -> PUT_OBJECT_VERSION_TAGGING;
      case DELETE_OBJECT_TAGGING -> DELETE_OBJECT_VERSION_TAGGING;
      default -> this;
    };
  }
}
