package io.onefold.core.codec;

import org.jspecify.annotations.Nullable;

/**
 * The trailer that follows an encoded value, with the added fields of the records in it. Records
 * are positional and carry no length, so their added fields cannot be stored in place.
 *
 * <p>Records are numbered from 0 in the order in which they end. An entry is the record's number,
 * the field's place among the record's added fields, and the field's encoded value with its length.
 * A field that has its default has no entry. Not thread-safe.
 */
public final class AddedFieldsTrailer {
  private AddedFieldsTrailer() {}

  /** Collects the trailer while a value is written. */
  public static final class Writer {
    private @Nullable ByteWriter entries;
    private long record;

    void add(int field, byte[] value) {
      if (entries == null) {
        entries = new ByteWriter();
      }
      entries.varint(record);
      entries.varint(field);
      entries.sized(value);
    }

    void endRecord() {
      record++;
    }

    /** Empty if every added field had its default. */
    public byte[] toBytes() {
      return entries == null ? new byte[0] : entries.toBytes();
    }
  }

  /** Hands out a trailer's entries while its value is read. */
  public static final class Reader {
    private record Entry(long record, long field, byte[] value) {}

    private final @Nullable ByteReader entries;
    private @Nullable Entry next;
    private long record;

    /** A reader that gives every field its default. */
    public Reader() {
      entries = null;
    }

    /** Reads the trailer that takes up {@code bytes} from {@code offset} on. */
    public Reader(byte[] bytes, int offset) {
      entries = new ByteReader(bytes, offset, new Reader());
      advance();
    }

    /** The encoded field of the record that is being read, or null if it has its default. */
    byte @Nullable [] take(int field) {
      Entry entry = next;
      if (entry == null || entry.record() != record || entry.field() != field) {
        return null;
      }
      advance();
      return entry.value();
    }

    void endRecord() {
      record++;
    }

    /** Throws if an entry is left over. Dropping it could lose data, or ignore a restriction. */
    public void requireAllTaken() {
      if (next != null) {
        throw new MalformedException(
            "a record has a field that this release does not know; it is from a later format");
      }
    }

    private void advance() {
      next =
          entries == null || entries.remaining() == 0
              ? null
              : new Entry(entries.varint(), entries.varint(), entries.sized());
    }
  }
}
