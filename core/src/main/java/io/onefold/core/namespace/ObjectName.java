package io.onefold.core.namespace;

import io.onefold.core.table.Key;
import io.onefold.core.table.KeyReader;

/** A key in a bucket. */
public record ObjectName(String bucket, String key) {
  public static ObjectName read(KeyReader stored) {
    return new ObjectName(stored.text(), stored.text());
  }

  /** What the rows of all of a bucket's keys start with. */
  public static Key rowsOf(String bucket) {
    return Key.EMPTY.text(bucket);
  }

  /** Sorts as listings do: by the UTF-8 bytes of the key. */
  public Key row() {
    return rowsOf(bucket).text(key);
  }

  @Override
  public String toString() {
    return bucket + "/" + key;
  }
}
