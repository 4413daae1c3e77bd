package io.onefold.disk;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;

/** A write was refused because the disk is nearly full. Nothing changed, so it may be retried. */
public final class NoRoomException extends UncheckedIOException {
  private static final long serialVersionUID = 1;

  public NoRoomException(Path folder, long neededBytes, long freeBytes) {
    this(
        "No space left on device: "
            + folder
            + " needs "
            + neededBytes
            + " free bytes, and has "
            + freeBytes);
  }

  private NoRoomException(String message) {
    super(message, new IOException(message));
  }
}
