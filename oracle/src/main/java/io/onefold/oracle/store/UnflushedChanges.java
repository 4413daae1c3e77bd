package io.onefold.oracle.store;

import static java.util.Objects.requireNonNull;

import io.onefold.core.kv.Cursor;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.MutableView;
import io.onefold.core.kv.OverlayView;
import io.onefold.core.kv.TableKey;
import java.util.Arrays;
import java.util.Iterator;
import java.util.Map;
import java.util.concurrent.ConcurrentNavigableMap;
import java.util.concurrent.ConcurrentSkipListMap;
import org.jspecify.annotations.Nullable;

/**
 * Holds the changes since the last flush in memory. Each value carries the index of its log entry,
 * so readers at an earlier index need no lock against the single writer.
 */
final class UnflushedChanges {
  private record Version(long index, byte[] value, @Nullable Version older) {}

  /** About what the heap spends on a version, beside its key and value. */
  private static final int OVERHEAD_BYTES = 100;

  private final ConcurrentNavigableMap<byte[], Version> versions =
      new ConcurrentSkipListMap<>(Arrays::compareUnsigned);

  private long heapBytes;

  /** The catalog as of a log index. Edits count as that entry's, which must be the latest. */
  OverlayView at(long index, KeyValueView flushed) {
    return new OverlayView(flushed, new Changes(index));
  }

  /** For the writer only. */
  long heapBytes() {
    return heapBytes;
  }

  private final class Changes implements MutableView {
    private final long index;

    Changes(long index) {
      this.index = index;
    }

    private byte @Nullable [] visible(@Nullable Version latest) {
      Version version = latest;
      while (version != null && version.index() > index) {
        version = version.older();
      }
      return version == null ? null : version.value();
    }

    @Override
    public byte @Nullable [] get(byte[] key) {
      return visible(versions.get(key));
    }

    @Override
    public void put(byte[] key, byte[] value) {
      heapBytes += key.length + value.length + OVERHEAD_BYTES;
      versions.compute(
          key,
          (same, last) ->
              new Version(
                  index, value, last != null && last.index() == index ? last.older() : last));
    }

    @Override
    public void delete(byte[] key) {
      put(key, new byte[0]);
    }

    @Override
    public Cursor scan(byte[] prefix, byte[] from) {
      Iterator<Map.Entry<byte[], Version>> rest = versions.tailMap(from).entrySet().iterator();
      return new Cursor() {
        private byte[] key = from;
        private byte @Nullable [] value;

        @Override
        public boolean next() {
          value = null;
          while (value == null && rest.hasNext()) {
            Map.Entry<byte[], Version> entry = rest.next();
            key = entry.getKey();
            if (!TableKey.startsWith(key, prefix)) {
              return false;
            }
            value = visible(entry.getValue());
          }
          return value != null;
        }

        @Override
        public byte[] key() {
          return key;
        }

        @Override
        public byte[] value() {
          return requireNonNull(value);
        }

        @Override
        public void close() {}
      };
    }
  }
}
