package io.onefold.loadgen.dataset;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * The regular files below a folder, in order of name, or one file. Links below it are not followed.
 *
 * @param skipped receives the name of each entry that is unreadable or not a regular file, and the
 *     reason
 */
public record FolderDataSet(Path root, Consumer<String> skipped) implements DataSet {
  @Override
  public void forEach(Consumer<? super DataSetObject> each) {
    forEachFile(each);
  }

  public void forEachFile(Consumer<? super FileObject> each) {
    try {
      Path real = root.toRealPath();
      if (Files.isDirectory(real)) {
        int start = text(real).length();
        entries(real).forEach(entry -> visit(entry, start, each));
      } else {
        String path = text(root);
        each.accept(
            new FileObject(path.substring(path.lastIndexOf('/') + 1), Files.size(real), real));
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void skip(String name, IOException failure) {
    String cause =
        failure instanceof FileSystemException file ? file.getReason() : failure.getMessage();
    skipped.accept(
        name
            + ": "
            + (failure instanceof AccessDeniedException
                ? "permission denied"
                : Objects.requireNonNullElse(cause, "it cannot be read")));
  }

  private void visit(Path path, int nameStart, Consumer<? super FileObject> each) {
    String text = text(path);
    String name = text.substring(nameStart, text.length() - (text.endsWith("/") ? 1 : 0));
    try {
      BasicFileAttributes entry =
          Files.readAttributes(path, BasicFileAttributes.class, LinkOption.NOFOLLOW_LINKS);
      if (entry.isDirectory()) {
        entries(path).forEach(inner -> visit(inner, nameStart, each));
      } else if (entry.isSymbolicLink()) {
        skipped.accept(name + ": it is a link");
      } else if (!entry.isRegularFile()) {
        skipped.accept(name + ": it is not a regular file");
      } else if (name.indexOf(0xFFFD) >= 0) {
        skipped.accept(name + ": its name is not UTF-8");
      } else if (!Files.isReadable(path)) {
        throw new AccessDeniedException(name);
      } else {
        each.accept(new FileObject(name, entry.size(), path));
      }
    } catch (IOException e) {
      skip(name, e);
    }
  }

  private static List<Path> entries(Path folder) throws IOException {
    try (Stream<Path> entries = Files.list(folder)) {
      return entries.sorted().toList();
    } catch (UncheckedIOException e) {
      throw Objects.requireNonNull(e.getCause());
    }
  }

  /** A URI keeps the path's own bytes, where {@code toString} depends on the locale. */
  private static String text(Path path) {
    return path.toUri().getPath();
  }
}
