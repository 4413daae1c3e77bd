package io.onefold.gateway.s3.encryption;

import io.onefold.core.block.DedupScope;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.encryption.CustomerKeyCheck;
import io.onefold.core.encryption.DataKey;
import io.onefold.core.encryption.DataKeyHolder;
import io.onefold.core.namespace.Bucket;
import io.onefold.core.namespace.ListingPage;
import io.onefold.core.namespace.MultipartUpload;
import io.onefold.core.namespace.ObjectContent;
import io.onefold.core.namespace.ObjectVersion;
import io.onefold.core.namespace.WriteEncodingOptions;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.S3Request;
import java.util.Optional;
import java.util.random.RandomGenerator;

/**
 * Decides how a request's object is encrypted, and checks the request's keys. Thread-safe. A
 * request that lacks a key, or has a wrong one, fails with an {@code S3Exception}.
 *
 * @param privateTransport whether the S3 port has HTTPS or is on loopback, as SSE-C requires
 * @param random must be secure, and safe for many threads
 */
public record ServerSideEncryption(
    Catalog catalog, DataKeyHolder keys, boolean privateTransport, RandomGenerator random) {
  private static final int FORMAT_NEEDED = 2;

  /**
   * The encryption of a new object or upload: what the request names, or else the bucket's default.
   */
  public ObjectEncryption forWrite(S3Request request, Bucket bucket) {
    boolean asksForDataKey = EncryptionHeaders.askForDataKey(request);
    Optional<CustomerKey> key = customerKey(request, CustomerKey.OF_OBJECT);
    if (key.isPresent()) {
      catalog.requireFormat(FORMAT_NEEDED);
      return new CustomerKeyEncryption(
          key.get(), CustomerKeyCheck.of(key.get().key(), random.nextLong()), random);
    }
    return asksForDataKey || bucket.encryptsByDefault()
        ? new SseS3Encryption(dataKeyForWrite())
        : ObjectEncryption.NONE;
  }

  /** The encryption of the object that a request reads. */
  public ObjectEncryption forRead(S3Request request, ObjectContent content) {
    if (request.nonEmptyHeader(EncryptionHeaders.ALGORITHM).isPresent()) {
      throw S3Error.INVALID_ARGUMENT.because(EncryptionHeaders.ALGORITHM + " is only for writes");
    }
    return ofStored(request, CustomerKey.OF_OBJECT, content.scope(), content.storage());
  }

  public ObjectEncryption forCopySource(S3Request request, ObjectContent content) {
    return ofStored(request, CustomerKey.OF_SOURCE, content.scope(), content.storage());
  }

  /** The encryption of an upload that gets a part. It was fixed when the upload was created. */
  public ObjectEncryption forPart(S3Request request, MultipartUpload upload) {
    return ofUpload(request, upload.storage());
  }

  /**
   * The encryption of an upload that is listed or completed, for which a customer key is optional.
   */
  public ObjectEncryption forPartList(S3Request request, WriteEncodingOptions storage) {
    return storage.customerKey().isPresent() && !EncryptionHeaders.arePresent(request)
        ? new MissingCustomerKeyEncryption()
        : ofUpload(request, storage);
  }

  /** Decrypts the ETags of a listing. A process without the master key shows them encrypted. */
  public ListingPage decrypt(ListingPage page) {
    return keys.hasMasterKey()
        ? new ListingPage(page.entries().stream().map(this::decrypt).toList(), page.truncated())
        : page;
  }

  private ListingPage.Entry decrypt(ListingPage.Entry entry) {
    if (entry instanceof ListingPage.OfVersion listed && listed.version().content().isPresent()) {
      ObjectVersion version =
          listed.version().with(withVisibleEtag(listed.version().content().get()));
      return new ListingPage.OfVersion(listed.key(), version, listed.latest());
    }
    return entry;
  }

  /** The content with the ETag that clients see, which needs no customer key. */
  ObjectContent withVisibleEtag(ObjectContent content) {
    return usesDataKey(content.scope())
        ? content.withDigests(
            new SseS3Encryption(keys.require()).decrypt(content.etag()), content.checksum())
        : content;
  }

  /** The data key, for a request that would have new data encrypted with it. */
  DataKey dataKeyForWrite() {
    if (!keys.hasMasterKey()) {
      throw S3Error.NOT_IMPLEMENTED.because(
          "SSE-S3 needs a master key; start the server with " + DataKeyHolder.VARIABLE);
    } else if (keys.find().isEmpty()) {
      catalog.requireFormat(FORMAT_NEEDED);
    }
    return keys.require();
  }

  private ObjectEncryption ofUpload(S3Request request, WriteEncodingOptions storage) {
    if (EncryptionHeaders.askForDataKey(request) && !usesDataKey(storage.scope())) {
      throw S3Error.INVALID_ARGUMENT.because("the upload was not created with SSE-S3");
    }
    return ofStored(request, CustomerKey.OF_OBJECT, storage.scope(), Optional.of(storage));
  }

  private ObjectEncryption ofStored(
      S3Request request, String prefix, DedupScope scope, Optional<WriteEncodingOptions> storage) {
    Optional<CustomerKey> key = customerKey(request, prefix);
    if (!scope.equals(DedupScope.CUSTOMER_KEY)) {
      if (key.isPresent()) {
        throw S3Error.INVALID_REQUEST.because(
            "the object is not encrypted with a customer key; leave out " + prefix + "*");
      }
      return scope.isEncrypted() ? new SseS3Encryption(keys.require()) : ObjectEncryption.NONE;
    }
    CustomerKeyCheck check = storage.flatMap(WriteEncodingOptions::customerKey).orElseThrow();
    if (key.isEmpty()) {
      throw S3Error.INVALID_REQUEST.because(
          "the object is encrypted with a customer key; send it in " + prefix + "key");
    } else if (!check.accepts(key.get().key())) {
      throw S3Error.INVALID_ARGUMENT.because(prefix + "key is not the object's key");
    }
    return new CustomerKeyEncryption(key.get(), check, random);
  }

  private Optional<CustomerKey> customerKey(S3Request request, String prefix) {
    Optional<CustomerKey> key = CustomerKey.in(request, prefix);
    if (key.isPresent() && !privateTransport) {
      throw S3Error.INVALID_REQUEST.because(
          "beyond loopback a customer key needs HTTPS; start the server with --https-cert and --https-key");
    }
    return key;
  }

  private static boolean usesDataKey(DedupScope scope) {
    return scope.isEncrypted() && !scope.equals(DedupScope.CUSTOMER_KEY);
  }
}
