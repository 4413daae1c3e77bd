package io.onefold.server;

import io.onefold.core.rpc.Refusal;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.util.Locale;
import java.util.Objects;

/** Turns exceptions into readable messages, where the JDK gives only a path or a class name. */
public final class FailureMessages {
  private FailureMessages() {}

  public static String describe(Throwable failure) {
    if (failure instanceof UncheckedIOException unchecked && unchecked.getCause() != null) {
      return describe(unchecked.getCause());
    } else if (failure instanceof FileSystemException file) {
      return file.getFile() + ": " + reason(file);
    } else if (failure instanceof IOException && failure.getMessage() != null) {
      return failure.getMessage();
    }
    return Refusal.from(failure).getMessage();
  }

  private static String reason(FileSystemException failure) {
    if (failure instanceof NoSuchFileException) {
      return "no such file or folder";
    } else if (failure instanceof AccessDeniedException) {
      return "permission denied";
    } else if (failure instanceof FileAlreadyExistsException) {
      return "a file of that name is in the way";
    } else if (failure instanceof NotDirectoryException) {
      return "not a folder";
    }
    return Objects.requireNonNullElse(failure.getReason(), "cannot be used")
        .toLowerCase(Locale.ROOT);
  }
}
