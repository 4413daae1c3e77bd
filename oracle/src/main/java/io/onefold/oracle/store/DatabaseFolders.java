package io.onefold.oracle.store;

import io.onefold.core.kv.Database;
import io.onefold.core.kv.InMemoryKeyValueStore;
import io.onefold.core.kv.MutableView;
import io.onefold.core.kv.OverlayView;
import io.onefold.core.kv.TableKey;
import io.onefold.disk.DurableFiles;
import io.onefold.disk.LevelDb;
import io.onefold.disk.LevelDbMemoryLimits;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;

/**
 * Manages an oracle's LevelDB folders. The one in use is {@code state-N} with the highest N. A
 * replacement is built in {@code incoming} and promoted by an atomic rename, so a crash leaves the
 * old database or the new one. Not thread-safe.
 */
public final class DatabaseFolders {
  /** A database that is being filled from a dump. */
  public final class Incoming implements AutoCloseable {
    private final LevelDb database = LevelDb.open(incoming, INCOMING_MEMORY_BYTES);

    private Incoming() {}

    public void add(DumpPage page) {
      InMemoryKeyValueStore entries = new InMemoryKeyValueStore();
      page.pairs().forEach(pair -> entries.put(pair.key(), pair.value()));
      database.commit(entries);
    }

    /** Applies the final edits, and records the log position of the dump. */
    public void finish(LogPosition position, Consumer<MutableView> edits) {
      OverlayView entries = new OverlayView(database);
      edits.accept(entries);
      CatalogStore.FLUSHED.put(entries, TableKey.EMPTY, position);
      database.commit(entries.changes());
    }

    @Override
    public void close() {
      database.close();
    }
  }

  private static final int INCOMING_MEMORY_BYTES = 16 << 20;
  private static final String PREFIX = "state-";

  private final Path folder;
  private final Path incoming;

  public DatabaseFolders(Path folder) {
    this.folder = folder;
    this.incoming = folder.resolve("incoming");
  }

  public boolean exist() {
    return numbers().stream().anyMatch(number -> LevelDb.holdsData(path(number)));
  }

  public boolean hasIncoming() {
    return Files.exists(incoming);
  }

  /** Opens the latest database, or makes the first, and deletes all others. */
  public Database open() {
    long latest = Math.max(1, latest());
    Database database = LevelDb.open(path(latest), LevelDbMemoryLimits.ofCatalog());
    try {
      numbers().stream()
          .filter(number -> number < latest)
          .map(this::path)
          .forEach(DurableFiles::delete);
      discardIncoming();
      return database;
    } catch (RuntimeException e) {
      database.close();
      throw e;
    }
  }

  public Incoming receive() {
    discardIncoming();
    return new Incoming();
  }

  private void discardIncoming() {
    DurableFiles.delete(incoming);
  }

  /** Makes the incoming database, finished and closed, the latest. */
  public void promote() {
    try {
      DurableFiles.sync(incoming);
      Files.move(incoming, path(latest() + 1), StandardCopyOption.ATOMIC_MOVE);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    DurableFiles.sync(folder);
  }

  private long latest() {
    return numbers().stream().max(Comparator.naturalOrder()).orElse(0L);
  }

  private List<Long> numbers() {
    return DurableFiles.list(folder).stream()
        .map(entry -> entry.getFileName().toString())
        .filter(name -> name.matches(PREFIX + "\\d{1,18}"))
        .map(name -> Long.valueOf(name.substring(PREFIX.length())))
        .toList();
  }

  private Path path(long number) {
    return folder.resolve(PREFIX + number);
  }
}
