package io.onefold.core.kv;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Sorted keys and values on the heap. Not synchronized: allows either one writer or many readers.
 * An open cursor stays valid across changes.
 */
public final class InMemoryKeyValueStore implements MutableView {
  private final NavigableMap<byte[], byte[]> entries = new TreeMap<>(Arrays::compareUnsigned);

  @Override
  public byte @Nullable [] get(byte[] key) {
    return entries.get(key);
  }

  @Override
  public void put(byte[] key, byte[] value) {
    entries.put(key, value);
  }

  @Override
  public void delete(byte[] key) {
    entries.remove(key);
  }

  public int size() {
    return entries.size();
  }

  @Override
  public Cursor scan(byte[] prefix, byte[] from) {
    return new Cursor() {
      private Map.@Nullable Entry<byte[], byte[]> current;

      @Override
      public boolean next() {
        Map.Entry<byte[], byte[]> next =
            current == null ? entries.ceilingEntry(from) : entries.higherEntry(current.getKey());
        if (next == null || !TableKey.startsWith(next.getKey(), prefix)) {
          return false;
        }
        current = next;
        return true;
      }

      @Override
      public byte[] key() {
        return requireNonNull(current).getKey();
      }

      @Override
      public byte[] value() {
        return requireNonNull(current).getValue();
      }

      @Override
      public void close() {}
    };
  }
}
