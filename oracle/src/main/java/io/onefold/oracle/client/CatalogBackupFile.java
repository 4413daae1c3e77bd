package io.onefold.oracle.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.onefold.cluster.wire.WireClient;
import io.onefold.core.codec.Codec;
import io.onefold.core.codec.Codecs;
import io.onefold.core.codec.Formats;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.disk.DurableFiles;
import io.onefold.disk.FolderLabel;
import io.onefold.oracle.membership.CatalogFolder;
import io.onefold.oracle.session.RestoreRules;
import io.onefold.oracle.store.DatabaseFolders;
import io.onefold.oracle.store.DumpPage;
import io.onefold.oracle.store.LogPosition;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import java.util.zip.CRC32C;
import java.util.zip.CheckedInputStream;
import java.util.zip.CheckedOutputStream;

/**
 * Writes and restores the catalog's backup file: a header, then pages, of which the final one is
 * flagged. Each page is followed by a checksum of all preceding bytes, so a missing or reordered
 * page is detected.
 */
public final class CatalogBackupFile {
  private static final byte[] MAGIC = "ONEFOLD CATALOG\n".getBytes(UTF_8);
  private static final Codec<DumpPage> PAGES = Codecs.of(DumpPage.class);

  private CatalogBackupFile() {}

  /**
   * Returns a consumer that writes a dump's pages in order. It throws {@link UncheckedIOException}
   * if the stream fails.
   */
  static Consumer<DumpPage> writer(OutputStream stream, int format, Instant now) {
    CRC32C checksum = new CRC32C();
    DataOutputStream out = new DataOutputStream(new CheckedOutputStream(stream, checksum));
    return page -> {
      try {
        if (out.size() == 0) {
          out.write(MAGIC);
          out.writeInt(format);
          out.writeLong(now.toEpochMilli());
        }
        byte[] body = PAGES.encode(page.withoutBookkeeping());
        out.writeInt(body.length);
        out.write(body);
        out.writeInt((int) checksum.getValue());
        out.flush();
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    };
  }

  /**
   * Fills an empty folder from a backup, as a new incarnation of the catalog, and returns when the
   * backup was taken. If it fails, the folder is empty again.
   */
  public static Instant restore(InputStream in, Path folder, Clock clock, RandomGenerator random) {
    if (FolderLabel.read(folder, CatalogFolder.KIND).isPresent()) {
      throw new Refusal(
          RefusalReason.CONFLICT,
          folder + " holds a catalog, which is never overwritten; move it away first");
    }
    List<Path> before = DurableFiles.list(folder);
    try {
      return fill(in, new CatalogFolder(folder, random), clock);
    } catch (IOException | RuntimeException e) {
      DurableFiles.list(folder).stream()
          .filter(file -> !before.contains(file))
          .forEach(DurableFiles::delete);
      if (e instanceof EOFException) {
        throw damaged("it ends early");
      }
      throw e instanceof Refusal refusal
          ? refusal
          : new Refusal(
              RefusalReason.UNAVAILABLE,
              "cannot restore into " + folder + ": " + e.getMessage(),
              e);
    }
  }

  private static Instant fill(InputStream stream, CatalogFolder folder, Clock clock)
      throws IOException {
    CRC32C checksum = new CRC32C();
    DataInputStream in = new DataInputStream(new CheckedInputStream(stream, checksum));
    folder.raiseFormat(readFormat(in));
    Instant taken = Instant.ofEpochMilli(in.readLong());
    DatabaseFolders databases = folder.databases();
    try (DatabaseFolders.Incoming incoming = databases.receive()) {
      DumpPage page;
      do {
        page = readPage(in, checksum);
        incoming.add(page);
      } while (!page.last());
      if (in.read() >= 0) {
        throw damaged("more bytes follow its end");
      }
      incoming.finish(LogPosition.RESTORED, entries -> RestoreRules.begin(entries, clock.millis()));
    }
    databases.promote();
    return taken;
  }

  private static int readFormat(DataInputStream in) throws IOException {
    if (!Arrays.equals(in.readNBytes(MAGIC.length), MAGIC)) {
      throw new Refusal(
          RefusalReason.INVALID, "this is not a backup from `onefold catalog backup`");
    }
    int format = in.readInt();
    if (format < Formats.FIRST || format > Formats.NEWEST) {
      throw new Refusal(
          RefusalReason.FOREIGN,
          "the backup has format %d, and this release reads formats up to %d"
              .formatted(format, Formats.NEWEST));
    }
    return format;
  }

  private static DumpPage readPage(DataInputStream in, CRC32C checksum) throws IOException {
    int length = in.readInt();
    if (length < 0 || length > WireClient.MAX_MESSAGE_BYTES) {
      throw damaged("a page claims a length of " + length + " bytes");
    }
    byte[] body = in.readNBytes(length);
    int expected = (int) checksum.getValue();
    if (in.readInt() != expected) {
      throw damaged("a page fails its checksum");
    }
    return PAGES.decode(body);
  }

  private static Refusal damaged(String cause) {
    return new Refusal(
        RefusalReason.DAMAGED, "the backup is damaged: " + cause + "; nothing was restored");
  }
}
