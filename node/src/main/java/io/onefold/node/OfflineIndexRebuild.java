package io.onefold.node;

import static java.util.Objects.requireNonNull;

import io.onefold.core.block.StoredBlockCodec;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.disk.DurableFiles;
import io.onefold.disk.FolderLabel;
import io.onefold.disk.FolderLock;
import io.onefold.disk.LevelDb;
import io.onefold.node.pack.DiskPackFolder;
import io.onefold.node.rebuild.IndexBuilder;
import io.onefold.node.store.RecipeBackfillStatus;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Clock;
import java.util.Optional;

/**
 * Gives the folder of a stopped node a new index, made from its packs. The new index is built
 * beside the old and renamed into place, so after a failure or a crash the rebuild can be run
 * again. No pack is changed, and an old index is kept.
 */
public final class OfflineIndexRebuild {
  /** What was found, and where the old index now is, if there was one. */
  public record Result(NodeId node, IndexBuilder.Summary summary, Optional<Path> oldIndex) {}

  private static final String WORK_FOLDER = "rebuild";
  private static final int MEMORY_BYTES = 32 << 20;

  private OfflineIndexRebuild() {}

  /**
   * Throws a refusal if the folder is in use, or, unless {@code partial}, if its packs lack
   * recipes.
   */
  public static Result run(
      Path folder, boolean partial, Clock clock, IndexBuilder.Progress progress) {
    readLabel(folder); // No lock file goes into a folder that is not a node's.
    FolderLock lock = NodeFolder.lock(folder);
    try (lock) {
      FolderLabel label = readLabel(folder);
      requireRecipes(folder, new NodeLabelAndBackfillStatus(folder, label).state(), partial);
      requireNotMounted(folder, folder.resolve(NodeFolder.INDEX));
      deleteLeftovers(folder);
      try {
        Path built = folder.resolve(WORK_FOLDER).resolve(NodeFolder.INDEX);
        IndexBuilder.Summary summary = build(folder, built, clock, progress);
        return new Result(
            new NodeId(label.id()), summary, install(built, folder.resolve(NodeFolder.INDEX)));
      } finally {
        deleteLeftovers(folder);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Deletes the working files of a rebuild. The caller holds the folder's lock. */
  static void deleteLeftovers(Path folder) {
    DurableFiles.delete(folder.resolve(WORK_FOLDER));
  }

  private static FolderLabel readLabel(Path folder) {
    Optional<FolderLabel> label =
        Files.isDirectory(folder) ? FolderLabel.read(folder, NodeFolder.KIND) : Optional.empty();
    return label.orElseThrow(
        () ->
            new Refusal(
                RefusalReason.INVALID,
                folder + " is not a node's folder; name one such as DATA/nodes/000"));
  }

  private static void requireRecipes(
      Path folder, RecipeBackfillStatus.State coverage, boolean partial) {
    if (coverage == RecipeBackfillStatus.State.NONE) {
      throw new Refusal(
          RefusalReason.CONFLICT,
          folder
              + " has format 1, whose packs hold no recipes, so its index cannot be rebuilt. Bring the index back, or"
              + " move the folder away so that its replicas are rebuilt from other nodes. Nodes that have their"
              + " index are made safe by `onefold upgrade`. Nothing was changed");
    } else if (coverage == RecipeBackfillStatus.State.PARTIAL && !partial) {
      throw new Refusal(
          RefusalReason.CONFLICT,
          "the upgrade of "
              + folder
              + " has not finished, so its packs lack some recipes of format 1. Bring the index back"
              + " and run `onefold upgrade`, or give --partial to rebuild the rest and give those extents up. Nothing was changed");
    }
  }

  /** A mount point cannot be renamed, which should not come out only after hours of reading. */
  private static void requireNotMounted(Path folder, Path index) throws IOException {
    if (Files.isDirectory(index, LinkOption.NOFOLLOW_LINKS)
        && !Files.getFileStore(index).equals(Files.getFileStore(folder))) {
      throw new Refusal(
          RefusalReason.CONFLICT,
          index
              + " is a mount point; unmount it, rebuild the index, and then move the new one to that disk");
    }
  }

  private static IndexBuilder.Summary build(
      Path folder, Path into, Clock clock, IndexBuilder.Progress progress) throws IOException {
    try (StoredBlockCodec packer = new StoredBlockCodec();
        LevelDb scratch = LevelDb.open(into.resolveSibling("scratch"), MEMORY_BYTES);
        LevelDb index = LevelDb.open(into, MEMORY_BYTES)) {
      return new IndexBuilder(
              new DiskPackFolder(folder.resolve(NodeFolder.PACKS)), index, scratch, packer, clock)
          .build(progress);
    }
  }

  private static Optional<Path> install(Path built, Path index) throws IOException {
    Optional<Path> old = Optional.empty();
    if (Files.isDirectory(index, LinkOption.NOFOLLOW_LINKS) && DurableFiles.list(index).isEmpty()) {
      Files.delete(index);
    } else if (Files.exists(index, LinkOption.NOFOLLOW_LINKS)) {
      Path aside = index.resolveSibling("index.old");
      for (int number = 2; Files.exists(aside, LinkOption.NOFOLLOW_LINKS); number++) {
        aside = index.resolveSibling("index.old." + number);
      }
      old = Optional.of(Files.move(index, aside, StandardCopyOption.ATOMIC_MOVE));
    }
    DurableFiles.sync(built);
    Files.move(built, index, StandardCopyOption.ATOMIC_MOVE);
    DurableFiles.sync(requireNonNull(index.toAbsolutePath().getParent()));
    return old;
  }
}
