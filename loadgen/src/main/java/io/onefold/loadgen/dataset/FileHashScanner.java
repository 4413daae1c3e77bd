package io.onefold.loadgen.dataset;

import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.PushbackInputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.OptionalLong;

/**
 * Hashes files and their 4 KiB blocks into a data set's CSV. The hashes are MD5, so an object's
 * hash is also its S3 ETag. Not thread-safe. An unreadable file in a folder is skipped and
 * reported; if the source is a single file, the error is thrown.
 */
public final class FileHashScanner {
  private static final int BUFFER_BYTES = 64 << 10;

  private final MessageDigest objectHash = md5();
  private final MessageDigest blockHash = md5();
  private final byte[] block = new byte[SyntheticObject.BLOCK_BYTES];
  private final CsvDataSetWriter out;
  private final OptionalLong slice;

  /**
   * With a {@code slice}, a longer file becomes objects of that size, named {@code FILE@OFFSET}.
   */
  public FileHashScanner(CsvDataSetWriter out, OptionalLong slice) {
    this.out = out;
    this.slice = slice;
  }

  public void describe(FolderDataSet folder) {
    folder.forEachFile(
        file -> {
          try {
            if (!out.writesTo(file.path())) {
              describe(file);
            }
          } catch (IOException e) {
            if (!Files.isDirectory(folder.root())) {
              throw new UncheckedIOException(e);
            }
            folder.skip(file.name(), e);
          }
        });
  }

  private void describe(FileObject file) throws IOException {
    String permissions = file.permissions();
    long longest = slice.orElse(CsvDataSetWriter.MAX_OBJECT_BYTES);
    if (slice.isEmpty() && file.size() > longest) {
      throw tooLarge(file);
    }
    try (PushbackInputStream in =
        new PushbackInputStream(
            new BufferedInputStream(Files.newInputStream(file.path()), BUFFER_BYTES))) {
      boolean more = true;
      for (long offset = 0; more; offset += longest) {
        List<String> blocks = new ArrayList<>();
        long size = hash(in, longest, blocks);
        more = hasMore(in);
        if (more && slice.isEmpty()) {
          throw tooLarge(file);
        }
        String name = more || offset > 0 ? file.name() + "@" + offset : file.name();
        out.write(name, HexFormat.of().formatHex(objectHash.digest()), size, permissions, blocks);
      }
    }
  }

  private long hash(InputStream in, long longest, List<String> blocks) throws IOException {
    objectHash.reset();
    long size = 0;
    int length = block.length;
    while (length == block.length && size < longest) {
      length = in.readNBytes(block, 0, (int) Math.min(block.length, longest - size));
      if (length > 0) {
        objectHash.update(block, 0, length);
        blockHash.update(block, 0, length);
        blocks.add(HexFormat.of().formatHex(blockHash.digest()));
        size += length;
      }
    }
    return size;
  }

  private static boolean hasMore(PushbackInputStream in) throws IOException {
    int next = in.read();
    if (next >= 0) {
      in.unread(next);
    }
    return next >= 0;
  }

  private static Refusal tooLarge(FileObject file) {
    return new Refusal(
        RefusalReason.INVALID,
        file.name() + " is over 16 GiB, too much for one row; add --slice 1MiB");
  }

  private static MessageDigest md5() {
    try {
      return MessageDigest.getInstance("MD5");
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every JDK has MD5", e);
    }
  }
}
