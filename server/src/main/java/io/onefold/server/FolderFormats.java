package io.onefold.server;

import io.onefold.node.LocalNodes;
import java.io.UncheckedIOException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Reads and raises the format in the labels of the process's folder and its nodes' folders. Raises
 * are serialized, and only the first write failure is logged.
 */
final class FolderFormats {
  private static final Logger LOG = LoggerFactory.getLogger(FolderFormats.class);

  private final DataFolder folder;
  private final LocalNodes nodes;
  private boolean warned;

  FolderFormats(DataFolder folder, LocalNodes nodes) {
    this.folder = folder;
    this.nodes = nodes;
  }

  int lowest() {
    return nodes.formats().reduce(folder.label().format(), Math::min);
  }

  int highest() {
    return nodes.formats().reduce(folder.label().format(), Math::max);
  }

  /**
   * Raises every label that can be written, and leaves the others for the next call. One failed
   * disk must not keep the process out of the cluster.
   */
  synchronized void raise(int format) {
    if (lowest() >= format) {
      return;
    }
    try {
      try {
        folder.raiseFormat(format);
      } finally {
        nodes.raiseFormat(format);
      }
    } catch (UncheckedIOException e) {
      if (!warned) {
        LOG.warn("cannot label a folder with format {} yet: {}", format, e.getMessage());
      }
      warned = true;
    }
  }
}
