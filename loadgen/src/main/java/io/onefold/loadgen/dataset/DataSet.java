package io.onefold.loadgen.dataset;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Consumer;

/**
 * A sequence of objects that can be iterated repeatedly without being held in memory. The consumer
 * runs on the calling thread, and its exceptions end the iteration.
 */
public interface DataSet {
  void forEach(Consumer<? super DataSetObject> each);

  /**
   * Reports that an object could not be read. Throws, unless this data set may leave objects out.
   */
  default void skip(String name, IOException failure) {
    throw new UncheckedIOException(failure);
  }

  /**
   * Opens a folder or a CSV. {@code skipped} receives the name of each skipped file and the reason.
   */
  static DataSet at(Path path, Consumer<String> skipped) {
    return Files.isDirectory(path) ? new FolderDataSet(path, skipped) : new CsvDataSet(path);
  }
}
