package io.onefold.node;

import io.onefold.disk.Label;
import java.nio.file.Path;

/** The label of a node's folder. Thread-safe. A label that cannot be written stays as it was. */
final class NodeLabel {
  private final Path folder;
  private volatile Label label;

  NodeLabel(Path folder, Label label) {
    this.folder = folder;
    this.label = label;
  }

  Label get() {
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
