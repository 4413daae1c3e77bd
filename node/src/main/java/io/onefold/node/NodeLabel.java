package io.onefold.node;

import io.onefold.disk.FolderLabel;
import java.nio.file.Path;

/** The label of a node's folder. Thread-safe. A label that cannot be written stays as it was. */
final class NodeLabel {
  private final Path folder;
  private volatile FolderLabel label;

  NodeLabel(Path folder, FolderLabel label) {
    this.folder = folder;
    this.label = label;
  }

  FolderLabel get() {
    return label;
  }

  synchronized void join(String cluster) {
    label = label.join(folder, cluster);
  }

  void raiseFormat(int format) {
    if (format > label.format()) {
      synchronized (this) {
        label = label.raise(folder, format);
      }
    }
  }
}
