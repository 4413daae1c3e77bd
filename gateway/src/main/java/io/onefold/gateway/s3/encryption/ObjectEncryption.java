package io.onefold.gateway.s3.encryption;

import io.onefold.core.namespace.Checksum;
import io.onefold.core.namespace.MultipartPart;
import io.onefold.core.namespace.ObjectContent;
import io.onefold.core.namespace.WriteEncodingOptions;
import io.onefold.gateway.content.ContentStore;
import io.onefold.gateway.s3.request.S3Reply;
import java.util.List;
import java.util.Optional;

/**
 * How one object or upload is encrypted, with the keys that a request has for it. The defaults are
 * those of an object that is not encrypted. Thread-safe.
 */
public interface ObjectEncryption {
  ObjectEncryption NONE = new ObjectEncryption() {};

  /** How a new object is stored, given how it would be without encryption. */
  default WriteEncodingOptions storage(WriteEncodingOptions plain) {
    return plain;
  }

  /** The store through which to write and read the bytes. */
  default ContentStore contents(ContentStore store) {
    return store;
  }

  /** The ETag that clients see for bytes with this MD5. */
  default String etagOf(String md5) {
    return md5;
  }

  /** An ETag as the catalog keeps it. */
  default String encrypt(String etag) {
    return etag;
  }

  /** A checksum as the catalog keeps it. */
  default Optional<Checksum> encrypt(Optional<Checksum> checksum) {
    return checksum;
  }

  default String decrypt(String etag) {
    return etag;
  }

  default Optional<Checksum> decrypt(Optional<Checksum> checksum) {
    return checksum;
  }

  default ObjectContent decrypt(ObjectContent content) {
    return content.withDigests(decrypt(content.etag()), decrypt(content.checksum()));
  }

  default List<MultipartPart> decrypt(List<MultipartPart> parts) {
    return parts.stream()
        .map(part -> part.withDigests(decrypt(part.etag()), decrypt(part.checksum())))
        .toList();
  }

  /** Refuses a request that must read or store checksums, but did not bring their key. */
  default void requireChecksumKey() {}

  /** Adds the headers that tell the client how the object is encrypted. */
  default S3Reply describe(S3Reply reply) {
    return reply;
  }
}
