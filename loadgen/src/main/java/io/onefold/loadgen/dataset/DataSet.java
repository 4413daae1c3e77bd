package io.onefold.loadgen.dataset;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Consumer;

/** Objects, which can be gone through any number of times without being held in memory. */
public interface DataSet {
  void forEach(Consumer<? super DataSetObject> each);

  /** A folder or a CSV. {@code skipped} hears of each file that is left out, and why. */
  static DataSet at(Path path, Consumer<String> skipped) {
    return Files.isDirectory(path) ? new FolderDataSet(path, skipped) : new CsvDataSet(path);
  }
}
