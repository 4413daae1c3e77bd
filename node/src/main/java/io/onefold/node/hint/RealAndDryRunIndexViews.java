package io.onefold.node.hint;

import io.onefold.core.kv.Database;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.MutableView;
import io.onefold.core.kv.OverlayView;
import io.onefold.core.node.DedupNodeRequest;
import io.onefold.core.rpc.Done;
import io.onefold.disk.DurableFiles;
import io.onefold.disk.LevelDb;
import java.nio.file.Path;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Gives each run its view of the index. A dry run gets a frozen view under an overlay, which is
 * kept on disk because it may outgrow the heap. There is one dry run at a time: a new dry-run id
 * discards the previous overlay, as does a restart. Thread-safe.
 */
public final class RealAndDryRunIndexViews implements AutoCloseable {
  private record DryRun(
      long dryRunId, Database.Frozen frozen, LevelDb scratch, OverlayView entries) {}

  private static final int SCRATCH_MEMORY_BYTES = 1 << 20;

  private final Database index;
  private final Path scratchFolder;
  private @Nullable DryRun dryRun;

  public RealAndDryRunIndexViews(Database index, Path scratchFolder) {
    this.index = index;
    this.scratchFolder = scratchFolder;
    DurableFiles.delete(scratchFolder);
  }

  /** Calls the reader with a stable view of the real index, or of a dry run's index. */
  public <T> T read(long dryRunId, Function<KeyValueView, T> reader) {
    if (dryRunId != DedupNodeRequest.REAL) {
      return simulate(dryRunId, reader::apply);
    }
    try (Database.Frozen frozen = index.freeze()) {
      return reader.apply(frozen);
    }
  }

  synchronized <T> T simulate(long dryRunId, Function<MutableView, T> edit) {
    if (dryRun == null || dryRun.dryRunId() != dryRunId) {
      close();
      LevelDb scratch = LevelDb.open(scratchFolder, SCRATCH_MEMORY_BYTES);
      Database.Frozen frozen = index.freeze();
      dryRun = new DryRun(dryRunId, frozen, scratch, new OverlayView(frozen, scratch));
    }
    return edit.apply(dryRun.entries());
  }

  synchronized Done end(long dryRunId) {
    if (dryRun != null && dryRun.dryRunId() == dryRunId) {
      close();
    }
    return Done.DONE;
  }

  @Override
  public synchronized void close() {
    if (dryRun != null) {
      dryRun.frozen().close();
      dryRun.scratch().close();
      dryRun = null;
      DurableFiles.delete(scratchFolder);
    }
  }
}
