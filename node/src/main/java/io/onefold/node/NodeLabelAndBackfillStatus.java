package io.onefold.node;

import io.onefold.core.codec.Formats;
import io.onefold.disk.DurableFiles;
import io.onefold.disk.FolderLabel;
import io.onefold.node.store.RecipeBackfillStatus;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * The label of a node's folder, and the file beside it which says that the packs still lack the
 * recipes of extents from format 1. Thread-safe. A label that cannot be written stays as it was.
 */
final class NodeLabelAndBackfillStatus implements RecipeBackfillStatus {
  private static final String PENDING_FILE = "RECIPES-PENDING";

  private final Path folder;
  private volatile FolderLabel label;
  private volatile boolean pending;

  NodeLabelAndBackfillStatus(Path folder, FolderLabel label) {
    this.folder = folder;
    this.label = label;
    this.pending = Files.exists(folder.resolve(PENDING_FILE));
  }

  FolderLabel get() {
    return label;
  }

  synchronized void join(String cluster) {
    label = label.join(folder, cluster);
  }

  /**
   * The pending file is written first, so that after a crash the packs never seem to have every
   * recipe.
   */
  synchronized void raiseFormat(int format, boolean hasPacks) {
    if (format > Formats.FIRST && label.format() == Formats.FIRST && hasPacks && !pending) {
      DurableFiles.replace(folder.resolve(PENDING_FILE), new byte[0]);
      pending = true;
    }
    label = label.raise(folder, format);
  }

  @Override
  public State state() {
    if (label.format() == Formats.FIRST) {
      return State.NONE;
    }
    return pending ? State.PARTIAL : State.COMPLETE;
  }

  @Override
  public synchronized void markComplete() {
    DurableFiles.delete(folder.resolve(PENDING_FILE));
    DurableFiles.sync(folder);
    pending = false;
  }
}
