package io.onefold.core.access;

import java.util.Optional;
import java.util.stream.Stream;

/**
 * The facts about a request that a policy's conditions can test. A policy with any other key is
 * refused.
 */
public enum ConditionKey {
  SOURCE_IP("aws:SourceIp"),
  SECURE_TRANSPORT("aws:SecureTransport"),
  REFERER("aws:Referer"),
  USER_AGENT("aws:UserAgent"),
  CURRENT_TIME("aws:CurrentTime"),
  EPOCH_TIME("aws:EpochTime"),
  USER_ID("aws:userid"),
  USER_NAME("aws:username"),
  PRINCIPAL_ACCOUNT("aws:PrincipalAccount"),
  PRINCIPAL_ARN("aws:PrincipalArn"),
  PRINCIPAL_TYPE("aws:PrincipalType"),
  PRINCIPAL_IS_SERVICE("aws:PrincipalIsAWSService"),
  AUTH_TYPE("s3:authType"),
  SIGNATURE_AGE("s3:signatureAge"),
  SIGNATURE_VERSION("s3:signatureversion"),
  CONTENT_SHA256("s3:x-amz-content-sha256"),
  PREFIX("s3:prefix"),
  DELIMITER("s3:delimiter"),
  MAX_KEYS("s3:max-keys"),
  VERSION_ID("s3:VersionId"),
  IF_MATCH("s3:if-match"),
  IF_NONE_MATCH("s3:if-none-match"),
  COPY_SOURCE("s3:x-amz-copy-source"),
  METADATA_DIRECTIVE("s3:x-amz-metadata-directive"),
  ACL("s3:x-amz-acl"),
  GRANT_FULL_CONTROL("s3:x-amz-grant-full-control"),
  GRANT_READ("s3:x-amz-grant-read"),
  GRANT_READ_ACP("s3:x-amz-grant-read-acp"),
  GRANT_WRITE("s3:x-amz-grant-write"),
  GRANT_WRITE_ACP("s3:x-amz-grant-write-acp"),
  STORAGE_CLASS("s3:x-amz-storage-class"),
  ENCRYPTION("s3:x-amz-server-side-encryption"),
  ENCRYPTION_KMS_KEY("s3:x-amz-server-side-encryption-aws-kms-key-id"),
  ENCRYPTION_CUSTOMER_ALGORITHM("s3:x-amz-server-side-encryption-customer-algorithm"),
  EXISTING_TAG("s3:ExistingObjectTag/"),
  REQUEST_TAG("s3:RequestObjectTag/"),
  REQUEST_TAG_KEYS("s3:RequestObjectTagKeys");

  private final String title;

  ConditionKey(String title) {
    this.title = title;
  }

  /** Finds a key in any case. A name that ends in a slash must be followed by a tag's key. */
  static Optional<ConditionKey> parse(String text) {
    String name = text.indexOf('/') < 0 ? text : text.substring(0, text.indexOf('/') + 1);
    return Stream.of(values())
        .filter(key -> key.title.equalsIgnoreCase(name) && !text.endsWith("/"))
        .findFirst();
  }

  /** Its name without the service. For many keys that is the name of a header or a parameter. */
  public String shortName() {
    return title.substring(title.indexOf(':') + 1);
  }

  /**
   * Whether it tells what a request stores, and so exists only for the actions that put something.
   */
  public boolean describesWrite() {
    return switch (this) {
      case COPY_SOURCE,
          METADATA_DIRECTIVE,
          ACL,
          GRANT_FULL_CONTROL,
          GRANT_READ,
          GRANT_READ_ACP,
          GRANT_WRITE,
          GRANT_WRITE_ACP,
          STORAGE_CLASS,
          ENCRYPTION,
          ENCRYPTION_KMS_KEY,
          ENCRYPTION_CUSTOMER_ALGORITHM,
          REQUEST_TAG,
          REQUEST_TAG_KEYS ->
          true;
      default -> false;
    };
  }
}
