package io.onefold.disk;

import java.io.IOException;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;

/**
 * Replays the records of a LevelDB MANIFEST to find the tables and logs that the database needs.
 * Not thread-safe. A malformed record throws an {@link IOException}.
 */
final class LevelDbLiveFiles {
  private record LevelKey(long level, ByteBuffer key) {}

  private static final int COMPARATOR = 1;
  private static final int LOG_NUMBER = 2;
  private static final int NEXT_FILE_NUMBER = 3;
  private static final int LAST_SEQUENCE = 4;
  private static final int COMPACT_POINTER = 5;
  private static final int DELETED_FILE = 6;
  private static final int NEW_FILE = 7;
  private static final int PREVIOUS_LOG_NUMBER = 9;

  /** The level and first key of each live table, by its number. */
  private final Map<Long, LevelKey> tables = new HashMap<>();

  private final Set<ByteBuffer> splitKeys = new HashSet<>();

  /** The last keys of the tables that the current record has added. */
  private final Set<LevelKey> lastKeys = new HashSet<>();

  private OptionalLong oldestLog = OptionalLong.empty();

  Set<Long> tables() {
    return Collections.unmodifiableSet(tables.keySet());
  }

  /**
   * The keys whose versions have been split over two tables of one level at any time since the
   * database was last opened. Only a snapshot does that, and format 1 releases took them. Once the
   * first table has moved down a level, a look-up finds the older version first.
   */
  List<byte[]> splitKeys() {
    return splitKeys.stream().map(ByteBuffer::array).toList();
  }

  /**
   * The keys that an earlier split may have left stale: the older version begins a table, and the
   * newer one lies in a deeper level. Level 0 is never split.
   */
  List<byte[]> firstKeysAboveLastLevel() {
    long last = tables.values().stream().mapToLong(LevelKey::level).max().orElse(0);
    return tables.values().stream()
        .filter(table -> table.level() > 0 && table.level() < last)
        .map(table -> table.key().array())
        .toList();
  }

  /** Earlier logs have been written to tables. Zero while the database is being created. */
  OptionalLong oldestLog() {
    return oldestLog;
  }

  /** Applies the next record. A table that changes its level is deleted first, and then added. */
  void apply(ByteBuffer record) throws IOException {
    lastKeys.clear();
    try {
      while (record.hasRemaining()) {
        applyField(record);
      }
    } catch (BufferUnderflowException | IllegalArgumentException e) {
      throw new IOException("its MANIFEST has a record that LevelDB did not write", e);
    }
  }

  private void applyField(ByteBuffer record) {
    int tag = (int) varint(record);
    switch (tag) {
      case COMPARATOR -> skipBytes(record);
      case LOG_NUMBER -> oldestLog = OptionalLong.of(varint(record));
      case NEXT_FILE_NUMBER, LAST_SEQUENCE, PREVIOUS_LOG_NUMBER -> varint(record);
      case COMPACT_POINTER -> {
        varint(record); // The level.
        skipBytes(record);
      }
      case DELETED_FILE -> {
        varint(record); // The level.
        tables.remove(varint(record));
      }
      case NEW_FILE -> addTable(record);
      default -> throw new IllegalArgumentException("unknown tag " + tag);
    }
  }

  /** A record lists the tables of a level in the order of their keys. */
  private void addTable(ByteBuffer record) {
    long level = varint(record);
    long number = varint(record);
    varint(record); // The size.
    ByteBuffer first = key(record);
    tables.put(number, new LevelKey(level, first));
    if (level > 0 && lastKeys.contains(new LevelKey(level, first))) {
      splitKeys.add(first);
    }
    lastKeys.add(new LevelKey(level, key(record)));
  }

  /** Reads a key, and drops the sequence number and type that follow it. */
  private static ByteBuffer key(ByteBuffer record) {
    int start = record.position();
    int length = (int) varint(record);
    if (length < Long.BYTES || length > record.remaining()) {
      throw new IllegalArgumentException("a bad key at byte " + start);
    }
    byte[] key = new byte[length - Long.BYTES];
    record.get(key).getLong();
    return ByteBuffer.wrap(key);
  }

  private static void skipBytes(ByteBuffer record) {
    int length = (int) varint(record);
    record.position(record.position() + length);
  }

  private static long varint(ByteBuffer record) {
    long value = 0;
    for (int shift = 0; ; shift += 7) {
      byte next = record.get();
      value |= (next & 0x7FL) << shift;
      if (next >= 0) {
        return value;
      }
    }
  }
}
