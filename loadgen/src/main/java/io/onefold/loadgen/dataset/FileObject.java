package io.onefold.loadgen.dataset;

import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.Channels;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermission;

/** A file, with the size that it had when its folder was read. */
public record FileObject(String name, long size, Path path) implements DataSetObject {
  @Override
  public InputStream open(long from) throws IOException {
    return Channels.newInputStream(Files.newByteChannel(path).position(from));
  }

  /** The permission bits in octal, as {@code chmod} takes them. */
  public String permissions() throws IOException {
    if (!path.getFileSystem().supportedFileAttributeViews().contains("posix")) {
      return Files.isWritable(path) ? "644" : "444";
    }
    int bits = 0;
    for (PosixFilePermission permission : Files.getPosixFilePermissions(path)) {
      bits |= 0400 >> permission.ordinal();
    }
    return "%03o".formatted(bits);
  }
}
