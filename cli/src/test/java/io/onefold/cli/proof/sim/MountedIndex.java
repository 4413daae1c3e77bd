package io.onefold.cli.proof.sim;

import io.onefold.core.table.Cursor;
import io.onefold.core.table.Database;
import io.onefold.core.table.MemoryEntries;
import io.onefold.core.table.View;
import io.onefold.disk.NoRoomException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** The index on a mount. */
record MountedIndex(Mount mount) implements Database {
  private record Copy(View entries) implements Frozen {
    @Override
    public byte @Nullable [] get(byte[] key) {
      return entries.get(key);
    }

    @Override
    public Cursor scan(byte[] prefix, byte[] from) {
      return entries.scan(prefix, from);
    }

    @Override
    public void close() {}
  }

  @Override
  public void commit(View changes) {
    Disk disk = mount.disk();
    if (disk.room() == 0) {
      throw new NoRoomException(Path.of("index"), 0);
    }
    Runnable apply =
        () -> {
          try (Cursor change = changes.scanAll()) {
            while (change.next()) {
              if (change.value().length == 0) {
                disk.index.delete(change.key());
              } else {
                disk.index.put(change.key(), change.value());
              }
            }
          }
        };
    boolean begun = mount.alive().getAsBoolean();
    try {
      mount.step(Action.COMMIT);
    } catch (IOException e) {
      if (begun) {
        disk.undecided.add(apply);
      }
      throw new UncheckedIOException(e);
    }
    apply.run();
  }

  @Override
  public byte @Nullable [] get(byte[] key) {
    return mount.disk().index.get(key);
  }

  @Override
  public Cursor scan(byte[] prefix, byte[] from) {
    return mount.disk().index.scan(prefix, from);
  }

  @Override
  public Frozen freeze() {
    MemoryEntries copy = new MemoryEntries();
    try (Cursor row = scanAll()) {
      while (row.next()) {
        copy.put(row.key(), row.value());
      }
    }
    return new Copy(copy);
  }

  @Override
  public void compact() {}

  @Override
  public void close() {}
}
