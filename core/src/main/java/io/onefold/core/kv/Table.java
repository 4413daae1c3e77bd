package io.onefold.core.kv;

import io.onefold.core.codec.Codec;
import io.onefold.core.codec.Codecs;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/**
 * Typed access to the entries of a view whose keys start with one letter. Holds no data itself, so
 * it is as thread-safe as the view that is passed in.
 */
public final class Table<V> {
  /** An entry of a table. */
  public record Row<V>(TableKey key, V value) {}

  /** A position among a table's rows. It starts before the first. */
  public final class Rows implements AutoCloseable {
    private final Cursor cursor;

    private Rows(Cursor cursor) {
      this.cursor = cursor;
    }

    public boolean next() {
      return cursor.next();
    }

    public TableKey key() {
      byte[] stored = cursor.key();
      return TableKey.of(Arrays.copyOfRange(stored, 1, stored.length));
    }

    public V value() {
      return codec.decode(cursor.value());
    }

    @Override
    public void close() {
      cursor.close();
    }
  }

  private final char letter;
  private final Class<V> type;
  private final TableKey start;
  private final Codec<V> codec;

  public Table(char letter, Class<V> type) {
    this.letter = letter;
    this.type = type;
    this.start = TableKey.EMPTY.fixed(letter, 1);
    this.codec = Codecs.of(type);
  }

  public char letter() {
    return letter;
  }

  public Class<V> type() {
    return type;
  }

  public Optional<V> get(KeyValueView view, TableKey key) {
    byte[] value = view.get(stored(key));
    return value == null ? Optional.empty() : Optional.of(codec.decode(value));
  }

  public void put(MutableView entries, TableKey key, V value) {
    entries.put(stored(key), codec.encode(value));
  }

  public void delete(MutableView entries, TableKey key) {
    entries.delete(stored(key));
  }

  /** The rows whose keys start with {@code prefix}, from the key {@code from} on. */
  public Rows scan(KeyValueView view, TableKey prefix, TableKey from) {
    TableKey first = Arrays.compareUnsigned(from.bytes(), prefix.bytes()) < 0 ? prefix : from;
    return new Rows(view.scan(stored(prefix), stored(first)));
  }

  /** The first {@code limit} rows of a {@link #scan}. */
  public List<Row<V>> page(KeyValueView view, TableKey prefix, TableKey from, int limit) {
    List<Row<V>> page = new ArrayList<>();
    try (Rows rows = scan(view, prefix, from)) {
      while (page.size() < limit && rows.next()) {
        page.add(new Row<>(rows.key(), rows.value()));
      }
    }
    return page;
  }

  /** The number of rows, or {@code limit} if there are more. */
  public int count(KeyValueView view, int limit) {
    int count = 0;
    try (Rows rows = scan(view, TableKey.EMPTY, TableKey.EMPTY)) {
      while (count < limit && rows.next()) {
        count++;
      }
    }
    return count;
  }

  /** Every row of a table that is known to be small. */
  public List<Row<V>> all(KeyValueView view) {
    return page(view, TableKey.EMPTY, TableKey.EMPTY, Integer.MAX_VALUE);
  }

  private byte[] stored(TableKey key) {
    return start.raw(key.bytes()).bytes();
  }
}
