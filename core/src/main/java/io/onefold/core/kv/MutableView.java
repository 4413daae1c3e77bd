package io.onefold.core.kv;

/** Sorted keys and values to read and change. Changes are seen at once, but are not durable. */
public interface MutableView extends KeyValueView {
  void put(byte[] key, byte[] value);

  void delete(byte[] key);
}
