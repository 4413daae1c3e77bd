package io.onefold.core.table;

/** Sorted keys and values to read and change. Changes are seen at once, but are not durable. */
public interface Editable extends View {
  void put(byte[] key, byte[] value);

  void delete(byte[] key);
}
