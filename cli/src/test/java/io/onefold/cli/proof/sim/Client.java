package io.onefold.cli.proof.sim;

import io.onefold.core.block.Chunking;
import io.onefold.core.block.Compression;
import io.onefold.core.block.Scope;
import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.catalog.ObjectQuery;
import io.onefold.core.namespace.Condition;
import io.onefold.core.namespace.Metadata;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.Reading;
import io.onefold.core.namespace.Span;
import io.onefold.gateway.content.Contents;
import io.onefold.gateway.s3.read.SliceStream;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * What a gateway does for S3's requests, in one bucket. An object's ETag is the number of its
 * content.
 */
record Client(Catalog catalog, Contents contents) {
  static final String BUCKET = "bucket";

  Client(Life gateway) {
    this(gateway.links.catalog(), gateway.contents);
  }

  void put(String key, long write, byte[] content, Chunking chunking) {
    try (Contents.Written written =
        contents.write(
            new ByteArrayInputStream(content), chunking, Compression.ZSTD, Scope.CLUSTER)) {
      catalog.change(
          new ObjectChange.Put(
              new ObjectName(BUCKET, key),
              written.manifest(),
              Long.toString(write),
              Optional.empty(),
              Scope.CLUSTER,
              label(write),
              Condition.NONE));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  void copy(Reading source, String key, long write) {
    catalog.change(
        new ObjectChange.Share(
            new ObjectName(BUCKET, key),
            source.version().content().orElseThrow(),
            label(write),
            Condition.NONE));
  }

  void delete(String key) {
    catalog.change(
        new ObjectChange.Delete(
            BUCKET, List.of(new ObjectChange.Target(key, Optional.empty(), Condition.NONE))));
  }

  Optional<Reading> find(String key, Span span) {
    try {
      return Optional.of(
          catalog.query(
              new ObjectQuery.Read(new ObjectName(BUCKET, key), Optional.empty(), span, true)));
    } catch (Refusal refusal) {
      if (refusal.reason() == Reason.NO_SUCH_KEY) {
        return Optional.empty();
      }
      throw refusal;
    }
  }

  InputStream open(Reading reading) {
    return new SliceStream(contents, reading.slice().orElseThrow());
  }

  byte[] read(Reading reading) {
    try (InputStream in = open(reading)) {
      return in.readAllBytes();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static long writeOf(Reading reading) {
    return Long.parseLong(reading.version().metadata().headers().get("write"));
  }

  static long contentOf(Reading reading) {
    return Long.parseLong(reading.version().content().orElseThrow().etag());
  }

  private static Metadata label(long write) {
    return new Metadata(Map.of("write", Long.toString(write)), Map.of());
  }
}
