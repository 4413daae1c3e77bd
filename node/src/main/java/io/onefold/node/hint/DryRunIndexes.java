package io.onefold.node.hint;

import io.onefold.core.kv.Database;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.MutableView;
import io.onefold.core.kv.OverlayView;
import io.onefold.core.node.HintRequest;
import io.onefold.core.rpc.Done;
import io.onefold.disk.DurableFiles;
import io.onefold.disk.LevelDb;
import java.nio.file.Path;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The index as each run sees it. A dry run gets a frozen view, under an overlay that is kept on
 * disk because it may outgrow the heap. There is one dry run at a time.
 */
public final class DryRunIndexes implements AutoCloseable {
  private record Rehearsal(
      long stage, Database.Frozen frozen, LevelDb scratch, OverlayView entries) {}

  private static final int SCRATCH_MEMORY = 1 << 20;

  private final Database index;
  private final Path scratchFolder;
  private @Nullable Rehearsal rehearsal;

  public DryRunIndexes(Database index, Path scratchFolder) {
    this.index = index;
    this.scratchFolder = scratchFolder;
    DurableFiles.delete(scratchFolder);
  }

  /** Reads a view that does not change meanwhile. */
  public <T> T read(long stage, Function<KeyValueView, T> reader) {
    if (stage != HintRequest.REAL) {
      return pretend(stage, reader::apply);
    }
    try (Database.Frozen frozen = index.freeze()) {
      return reader.apply(frozen);
    }
  }

  synchronized <T> T pretend(long stage, Function<MutableView, T> edit) {
    if (rehearsal == null || rehearsal.stage() != stage) {
      close();
      LevelDb scratch = LevelDb.open(scratchFolder, SCRATCH_MEMORY);
      Database.Frozen frozen = index.freeze();
      rehearsal = new Rehearsal(stage, frozen, scratch, new OverlayView(frozen, scratch));
    }
    return edit.apply(rehearsal.entries());
  }

  synchronized Done end(long stage) {
    if (rehearsal != null && rehearsal.stage() == stage) {
      close();
    }
    return Done.DONE;
  }

  @Override
  public synchronized void close() {
    if (rehearsal != null) {
      rehearsal.frozen().close();
      rehearsal.scratch().close();
      rehearsal = null;
      DurableFiles.delete(scratchFolder);
    }
  }
}
