package io.onefold.systemtest.simulation;

import io.onefold.core.block.Chunking;
import io.onefold.core.block.Compression;
import io.onefold.core.block.DedupScope;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.catalog.ObjectQuery;
import io.onefold.core.encryption.AuthenticatedCipher;
import io.onefold.core.encryption.CustomerKeyCheck;
import io.onefold.core.encryption.EncryptionKey;
import io.onefold.core.namespace.ObjectMetadata;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.ReadPlan;
import io.onefold.core.namespace.RequestedRange;
import io.onefold.core.namespace.WriteCondition;
import io.onefold.core.namespace.WriteEncodingOptions;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.gateway.content.ContentStore;
import io.onefold.gateway.s3.read.ObjectRangeStream;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;

/**
 * Performs S3 operations on one bucket as a gateway does. An object's ETag is the number of its
 * content.
 */
record SimulatedClient(Catalog catalog, ContentStore contents, boolean inline) {
  static final String BUCKET = "bucket";

  private static final EncryptionKey CUSTOMER_KEY =
      new EncryptionKey(new byte[EncryptionKey.BYTES]);

  SimulatedClient(SimulatedProcess gateway) {
    this(gateway.context.catalog(), gateway.contents, false);
  }

  /** The same client, with writes that skip known data. */
  SimulatedClient writingInline() {
    return new SimulatedClient(catalog, contents, true);
  }

  void put(String key, long write, byte[] content, Chunking chunking) {
    put(key, write, content, plain(chunking));
  }

  void put(String key, long write, byte[] content, WriteEncodingOptions storage) {
    put(new ObjectName(BUCKET, key), write, content, storage, label(write));
  }

  static WriteEncodingOptions plain(Chunking chunking) {
    return new WriteEncodingOptions(chunking, Compression.ZSTD, DedupScope.CLUSTER);
  }

  static WriteEncodingOptions underCustomerKey() {
    return plain(Chunking.NONE).encryptedBy(CustomerKeyCheck.of(CUSTOMER_KEY, 0));
  }

  ObjectChange.Stored put(
      ObjectName name,
      long write,
      byte[] content,
      WriteEncodingOptions storage,
      ObjectMetadata metadata) {
    try (ContentStore.Written written =
        withCustomerKey(write).write(new ByteArrayInputStream(content), storage, inline)) {
      return catalog.change(
          new ObjectChange.Put(
              name,
              written.manifest(),
              Long.toString(write),
              Optional.empty(),
              storage.scope(),
              metadata,
              WriteCondition.NONE));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  void copy(ReadPlan source, String key, long write) {
    catalog.change(
        new ObjectChange.Share(
            new ObjectName(BUCKET, key),
            source.version().content().orElseThrow(),
            label(write),
            WriteCondition.NONE));
  }

  void delete(String key) {
    catalog.change(
        new ObjectChange.Delete(
            BUCKET, List.of(new ObjectChange.Target(key, Optional.empty(), WriteCondition.NONE))));
  }

  Optional<ReadPlan> find(String key, RequestedRange range) {
    try {
      return Optional.of(
          catalog.query(
              new ObjectQuery.Read(new ObjectName(BUCKET, key), Optional.empty(), range, true)));
    } catch (Refusal refusal) {
      if (refusal.reason() == RefusalReason.NO_SUCH_KEY) {
        return Optional.empty();
      }
      throw refusal;
    }
  }

  InputStream open(ReadPlan plan) {
    return new ObjectRangeStream(withCustomerKey(0), plan.slice().orElseThrow());
  }

  byte[] read(ReadPlan plan) {
    try (InputStream in = open(plan)) {
      return in.readAllBytes();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static long writeOf(ReadPlan plan) {
    return Long.parseLong(plan.version().metadata().headers().get("write"));
  }

  static long contentOf(ReadPlan plan) {
    return Long.parseLong(plan.version().content().orElseThrow().etag());
  }

  /**
   * Only requests have the customer key: the nodes' and the coordinators' work must do without it.
   */
  private ContentStore withCustomerKey(long seedOfNonces) {
    return contents.withCustomerKey(
        new AuthenticatedCipher(CUSTOMER_KEY, new Random(seedOfNonces)));
  }

  static ObjectMetadata label(long write) {
    return new ObjectMetadata(Map.of("write", Long.toString(write)), Map.of());
  }
}
