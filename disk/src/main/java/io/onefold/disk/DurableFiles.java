package io.onefold.disk;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.stream.Stream;

/**
 * File and folder operations. {@link #create} and {@link #replace} fsync their changes, so these
 * survive a power failure; {@link #delete} does not. Failures are {@link UncheckedIOException}s.
 */
public final class DurableFiles {
  private DurableFiles() {}

  /** Makes a folder, and those above it, if they are missing. */
  public static void create(Path folder) {
    if (Files.isDirectory(folder)) {
      return;
    }
    Path parent = parentOf(folder);
    create(parent);
    try {
      Files.createDirectories(folder);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    sync(parent);
  }

  /** Fsyncs a folder, which makes its entries durable. */
  public static void sync(Path folder) {
    try (FileChannel channel = FileChannel.open(folder)) {
      channel.force(true);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Replaces a file, so that a crash leaves the old content or the new. */
  public static void replace(Path file, byte[] content) {
    Path temporary = file.resolveSibling(file.getFileName() + ".tmp");
    try {
      Files.write(
          temporary,
          content,
          StandardOpenOption.CREATE,
          StandardOpenOption.TRUNCATE_EXISTING,
          StandardOpenOption.SYNC);
      Files.move(temporary, file, StandardCopyOption.ATOMIC_MOVE);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    sync(parentOf(file));
  }

  /** Returns a folder's entries sorted by name, or an empty list if the folder is missing. */
  public static List<Path> list(Path folder) {
    try (Stream<Path> entries = Files.list(folder)) {
      return entries.sorted().toList();
    } catch (NoSuchFileException e) {
      return List.of();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /**
   * Returns the total size of the files in and below a folder. Tolerates concurrent creation and
   * deletion of files.
   */
  public static long size(Path folder) {
    return list(folder).stream()
        .mapToLong(entry -> Files.isDirectory(entry) ? size(entry) : entry.toFile().length())
        .sum();
  }

  /** Deletes a file, or a folder with all that it holds, if it is there. Follows no link. */
  public static void delete(Path path) {
    if (Files.isDirectory(path, LinkOption.NOFOLLOW_LINKS)) {
      list(path).forEach(DurableFiles::delete);
    }
    try {
      Files.deleteIfExists(path);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static Path parentOf(Path path) {
    return requireNonNull(path.toAbsolutePath().getParent());
  }
}
