package io.onefold.core.rpc;

import io.onefold.core.codec.MessageId;
import io.onefold.core.codec.Since;

/** Why a request was refused. Stored by position: add constants at the end. */
@MessageId(69312)
public enum RefusalReason {
  /** Temporarily unreachable. A change that is refused this way may still have been made. */
  UNAVAILABLE,
  /** Too much work is waiting; nothing was done. */
  OVERLOADED,
  /** No room on disk. */
  FULL,
  /** The reference or manifest is from behind the fence. */
  FENCED,
  /** No such extent, manifest, node, run or job. */
  MISSING,
  /** Stored bytes fail their checksum. */
  DAMAGED,
  /** The request is from another cluster, or from a catalog that is behind. */
  FOREIGN,
  /** The request is malformed or has invalid values. */
  INVALID,
  /** The request does not fit the present state, such as a run that is under way. */
  CONFLICT,
  /** A bug in Onefold itself. */
  INTERNAL,
  NO_SUCH_BUCKET,
  NO_SUCH_KEY,
  NO_SUCH_VERSION,
  NO_SUCH_UPLOAD,
  BUCKET_EXISTS,
  BUCKET_NOT_EMPTY,
  TOO_MANY_BUCKETS,
  /** The object is not as a conditional write demands. */
  PRECONDITION_FAILED,
  /** An upload's part is not the one that its completion names. */
  INVALID_PART,
  /** Object lock protects the version. */
  @Since(2)
  LOCKED,
  /** The end of a new retention is not in the future. */
  @Since(2)
  RETENTION_IN_THE_PAST,
  /** The bucket would have object lock without versioning. */
  @Since(2)
  INVALID_BUCKET_STATE,
  /** The write would take the bucket past its quota. */
  @Since(2)
  QUOTA_EXCEEDED,
  /** The bucket's public access block forbids the ACL or the policy. */
  @Since(2)
  PUBLIC_ACCESS_BLOCKED,
  /** The bucket's ownership controls turn ACLs off. */
  @Since(2)
  ACLS_DISABLED,
  /** ACLs cannot be turned off while the bucket's own grants something. */
  @Since(2)
  ACL_IN_USE
}
