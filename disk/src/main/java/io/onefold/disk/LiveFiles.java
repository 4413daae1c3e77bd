package io.onefold.disk;

import java.io.IOException;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.Collections;
import java.util.HashSet;
import java.util.OptionalLong;
import java.util.Set;

/** The numbers of the files that the records of a LevelDB MANIFEST need. For one thread. */
final class LiveFiles {
  private static final int COMPARATOR = 1;
  private static final int LOG_NUMBER = 2;
  private static final int NEXT_FILE_NUMBER = 3;
  private static final int LAST_SEQUENCE = 4;
  private static final int COMPACT_POINTER = 5;
  private static final int DELETED_FILE = 6;
  private static final int NEW_FILE = 7;
  private static final int PREVIOUS_LOG_NUMBER = 9;

  private final Set<Long> tables = new HashSet<>();
  private OptionalLong oldestLog = OptionalLong.empty();

  Set<Long> tables() {
    return Collections.unmodifiableSet(tables);
  }

  /** Earlier logs have been written to tables. Zero while the database is being created. */
  OptionalLong oldestLog() {
    return oldestLog;
  }

  /** Applies the next record. A table that changes its level is deleted first, and then added. */
  void apply(ByteBuffer record) throws IOException {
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
      case NEW_FILE -> {
        varint(record); // The level.
        tables.add(varint(record));
        varint(record); // The size, which the first and the last key follow.
        skipBytes(record);
        skipBytes(record);
      }
      default -> throw new IllegalArgumentException("unknown tag " + tag);
    }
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
