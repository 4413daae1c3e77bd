package io.onefold.disk;

import static java.util.Objects.requireNonNull;

import io.onefold.core.kv.Cursor;
import io.onefold.core.kv.Database;
import io.onefold.core.kv.TableKey;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.function.BooleanSupplier;
import org.iq80.leveldb.DBIterator;
import org.jspecify.annotations.Nullable;

/**
 * A point-in-time view of a LevelDB database, backed by one iterator. All lookups and cursors share
 * that iterator under a lock, so threads may share the view, but not a cursor. After a read hits a
 * damaged table, every read fails with an {@link UncheckedIOException}.
 */
final class LevelDbPointInTimeView implements Database.Frozen {
  /** No key is empty, and {@code seekToFirst} does not report errors as {@code seek} does. */
  private static final byte[] FIRST_KEY = {0};

  private final Path folder;
  private final DBIterator iterator;
  private final BooleanSupplier revoked;
  private final Runnable afterClose;
  private boolean closed;

  /** The cursor whose current entry the iterator is positioned on, if any. */
  private @Nullable PrefixCursor positionedCursor;

  /**
   * Takes ownership of the iterator. Once {@code revoked} is true, the view refuses lookups and new
   * cursors.
   */
  LevelDbPointInTimeView(
      Path folder, DBIterator iterator, BooleanSupplier revoked, Runnable afterClose) {
    this.folder = folder;
    this.iterator = iterator;
    this.revoked = revoked;
    this.afterClose = afterClose;
  }

  @Override
  public byte @Nullable [] get(byte[] key) {
    try (Cursor row = scan(key, key)) {
      return row.next() && Arrays.equals(row.key(), key) ? row.value() : null;
    }
  }

  @Override
  public Cursor scan(byte[] prefix, byte[] from) {
    if (revoked.getAsBoolean()) {
      throw refusal();
    }
    return new PrefixCursor(prefix, from, false);
  }

  /**
   * Returns a cursor that closes this view when it is closed. It must be the view's only cursor.
   */
  Cursor scanOnce(byte[] prefix, byte[] from) {
    return new PrefixCursor(prefix, from, true);
  }

  private synchronized Map.@Nullable Entry<byte[], byte[]> advance(PrefixCursor cursor) {
    if (closed) {
      throw refusal();
    }
    try {
      if (cursor.equals(positionedCursor)) {
        iterator.next();
      } else {
        positionedCursor = cursor;
        iterator.seek(cursor.nextKey());
      }
      return iterator.hasNext() ? iterator.peekNext() : null;
    } catch (RuntimeException e) {
      positionedCursor = null;
      throw failure(e);
    }
  }

  /** Idempotent, because a second release would free native memory that is still in use. */
  @Override
  public synchronized void close() {
    if (closed) {
      return;
    }
    closed = true;
    try {
      iterator.close();
    } catch (IOException e) {
      throw failure(e);
    } finally {
      afterClose.run();
    }
  }

  private Refusal refusal() {
    return new Refusal(RefusalReason.UNAVAILABLE, folder + " is closed");
  }

  private UncheckedIOException failure(Exception cause) {
    return new UncheckedIOException(folder + ": " + cause.getMessage(), new IOException(cause));
  }

  private final class PrefixCursor implements Cursor {
    private final byte[] prefix;
    private final byte[] from;
    private final boolean ownsView;
    private Map.@Nullable Entry<byte[], byte[]> current;
    private boolean ended;

    PrefixCursor(byte[] prefix, byte[] from, boolean ownsView) {
      this.prefix = prefix;
      this.from = from.length == 0 ? FIRST_KEY : from;
      this.ownsView = ownsView;
    }

    byte[] nextKey() {
      return current == null ? from : TableKey.of(current.getKey()).successor().bytes();
    }

    @Override
    public boolean next() {
      if (!ended) {
        current = advance(this);
        ended = current == null || !TableKey.startsWith(current.getKey(), prefix);
      }
      return !ended;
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
    public void close() {
      if (ownsView) {
        LevelDbPointInTimeView.this.close();
      }
    }
  }
}
