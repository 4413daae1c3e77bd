package io.onefold.core.kv;

/** A writable view of sorted keys and values. Changes are seen at once, but are not durable. */
public interface MutableView extends KeyValueView {
  void put(byte[] key, byte[] value);

  void delete(byte[] key);
}
