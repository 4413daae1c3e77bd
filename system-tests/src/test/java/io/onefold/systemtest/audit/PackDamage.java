package io.onefold.systemtest.audit;

import io.onefold.disk.DurableFiles;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Random;

/** The ways in which a bad disk damages a pack file, even while the node runs. */
public enum PackDamage {
  FLIPPED_BIT,
  TRUNCATED,
  REMOVED;

  /** The packs with data in a process's folder. */
  public static List<Path> packsIn(Path data) {
    return DurableFiles.list(data.resolve("nodes")).stream()
        .flatMap(node -> DurableFiles.list(node.resolve("packs")).stream())
        .filter(pack -> pack.toFile().length() > 0)
        .toList();
  }

  /** Damages the pack. Returns false if it no longer exists. */
  public boolean applyTo(Path pack, Random random) {
    try (FileChannel file =
        FileChannel.open(pack, StandardOpenOption.READ, StandardOpenOption.WRITE)) {
      long at = random.nextLong(Math.max(1, file.size()));
      switch (this) {
        case FLIPPED_BIT -> {
          ByteBuffer one = ByteBuffer.allocate(1);
          file.read(one, at);
          file.write(one.put(0, (byte) (one.get(0) ^ (1 << random.nextInt(Byte.SIZE)))).flip(), at);
        }
        case TRUNCATED -> file.truncate(at);
        case REMOVED -> Files.delete(pack);
      }
      return true;
    } catch (NoSuchFileException e) {
      return false;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
