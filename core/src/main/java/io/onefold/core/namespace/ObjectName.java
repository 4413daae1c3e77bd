package io.onefold.core.namespace;

import io.onefold.core.kv.TableKey;
import io.onefold.core.kv.TableKeyReader;

/** A key in a bucket. */
public record ObjectName(String bucket, String key) {
  public static ObjectName read(TableKeyReader stored) {
    return new ObjectName(stored.text(), stored.text());
  }

  /** What the rows of all of a bucket's keys start with. */
  public static TableKey rowsOf(String bucket) {
    return TableKey.EMPTY.text(bucket);
  }

  /** Sorts as listings do: by the UTF-8 bytes of the key. */
  public TableKey row() {
    return rowsOf(bucket).text(key);
  }

  @Override
  public String toString() {
    return bucket + "/" + key;
  }
}
