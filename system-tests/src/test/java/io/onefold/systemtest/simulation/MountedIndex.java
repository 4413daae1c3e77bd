package io.onefold.systemtest.simulation;

import io.onefold.core.kv.Cursor;
import io.onefold.core.kv.Database;
import io.onefold.core.kv.InMemoryKeyValueStore;
import io.onefold.core.kv.KeyValueView;
import io.onefold.disk.NoRoomException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** A node's index on a {@link MountedDisk}. A commit that fails may still be applied at restart. */
record MountedIndex(MountedDisk mount) implements Database {
  private record Copy(KeyValueView entries) implements Frozen {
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
  public void commit(KeyValueView changes) {
    SimulatedDisk disk = mount.disk();
    if (disk.room() == 0) {
      throw new NoRoomException(Path.of("index"), 1, 0);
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
      mount.step(SideEffect.COMMIT);
    } catch (IOException e) {
      if (begun) {
        disk.inDoubtCommits.add(apply);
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
    InMemoryKeyValueStore copy = new InMemoryKeyValueStore();
    try (Cursor row = scanAll()) {
      while (row.next()) {
        copy.put(row.key(), row.value());
      }
    }
    return new Copy(copy);
  }

  @Override
  public boolean compact() {
    return true;
  }

  @Override
  public void close() {}
}
