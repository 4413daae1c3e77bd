package io.onefold.gateway.s3.encryption;

import io.onefold.core.encryption.AuthenticatedCipher;
import io.onefold.core.encryption.CustomerKeyCheck;
import io.onefold.core.namespace.Checksum;
import io.onefold.core.namespace.WriteEncodingOptions;
import io.onefold.gateway.content.ContentStore;
import io.onefold.gateway.s3.request.S3Reply;
import java.util.HexFormat;
import java.util.Optional;
import java.util.random.RandomGenerator;

/**
 * SSE-C, for a request that brought the right key. Listings must show the ETag without the key, so
 * it is a keyed hash of the MD5. Amazon's is not the MD5 either. Thread-safe.
 */
final class CustomerKeyEncryption implements ObjectEncryption {
  private static final int ETAG_BYTES = 16;

  private final CustomerKey key;
  private final CustomerKeyCheck check;
  private final RandomGenerator random;
  private final DigestCipher digests;

  CustomerKeyEncryption(CustomerKey key, CustomerKeyCheck check, RandomGenerator random) {
    this.key = key;
    this.check = check;
    this.random = random;
    digests = new DigestCipher(new AuthenticatedCipher(key.key().derive("digests"), random));
  }

  @Override
  public WriteEncodingOptions storage(WriteEncodingOptions plain) {
    return plain.encryptedBy(check);
  }

  @Override
  public ContentStore contents(ContentStore store) {
    return store.withCustomerKey(new AuthenticatedCipher(key.key().derive("blocks"), random));
  }

  @Override
  public String etagOf(String md5) {
    return HexFormat.of()
        .formatHex(key.key().derive("etags").mac(check.salt() + " " + md5), 0, ETAG_BYTES);
  }

  @Override
  public Optional<Checksum> encrypt(Optional<Checksum> checksum) {
    return checksum.map(digests::encrypt);
  }

  @Override
  public Optional<Checksum> decrypt(Optional<Checksum> checksum) {
    return checksum.map(digests::decrypt);
  }

  @Override
  public S3Reply describe(S3Reply reply) {
    return reply
        .header(CustomerKey.OF_OBJECT + CustomerKey.ALGORITHM, EncryptionHeaders.AES256)
        .header(CustomerKey.OF_OBJECT + CustomerKey.MD5, key.md5());
  }
}
