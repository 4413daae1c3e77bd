package io.onefold.gateway.s3.encryption;

import io.onefold.core.encryption.DataKey;
import io.onefold.core.namespace.Checksum;
import io.onefold.core.namespace.WriteEncodingOptions;
import io.onefold.gateway.s3.request.S3Reply;
import java.util.Optional;

/** SSE-S3. Clients see the usual ETag, and the catalog keeps it encrypted. Thread-safe. */
record SseS3Encryption(DigestCipher digests) implements ObjectEncryption {
  SseS3Encryption(DataKey key) {
    this(new DigestCipher(key.digestCipher()));
  }

  @Override
  public WriteEncodingOptions storage(WriteEncodingOptions plain) {
    return plain.encrypted();
  }

  @Override
  public String encrypt(String etag) {
    return digests.encrypt(etag);
  }

  @Override
  public Optional<Checksum> encrypt(Optional<Checksum> checksum) {
    return checksum.map(digests::encrypt);
  }

  @Override
  public String decrypt(String etag) {
    return digests.decrypt(etag);
  }

  @Override
  public Optional<Checksum> decrypt(Optional<Checksum> checksum) {
    return checksum.map(digests::decrypt);
  }

  @Override
  public S3Reply describe(S3Reply reply) {
    return reply.header(EncryptionHeaders.ALGORITHM, EncryptionHeaders.AES256);
  }
}
