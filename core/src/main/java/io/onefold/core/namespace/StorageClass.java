package io.onefold.core.namespace;

/**
 * S3's storage classes that can be read without a restore. They are only labels. Stored by
 * position.
 */
public enum StorageClass {
  STANDARD,
  REDUCED_REDUNDANCY,
  STANDARD_IA,
  ONEZONE_IA,
  INTELLIGENT_TIERING,
  GLACIER_IR
}
