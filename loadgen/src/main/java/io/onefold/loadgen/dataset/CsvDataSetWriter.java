package io.onefold.loadgen.dataset;

import de.siegmar.fastcsv.writer.CsvWriter;
import de.siegmar.fastcsv.writer.LineDelimiter;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.Objects;
import java.util.UUID;

/**
 * Writes a data set's CSV. Not thread-safe. A regular file is written under a temporary name and
 * renamed by {@link #finish}, so a failure leaves no partial output. A link, pipe or device is
 * written directly.
 */
public final class CsvDataSetWriter implements Closeable {
  /** The largest object that one row may describe. A row's hashes are all in memory at once. */
  public static final long MAX_OBJECT_BYTES = 16L << 30;

  private final Path file;
  private final Path tempFile;
  private final CsvWriter csv;
  private final ProgressCounter written;

  public CsvDataSetWriter(Path out, ProgressCounter written) throws IOException {
    this.written = written;
    if (Files.isDirectory(out)) {
      throw new Refusal(
          RefusalReason.INVALID, out + " is a folder; give the name of a file to write");
    }
    Path absolute = out.toAbsolutePath();
    file =
        Objects.requireNonNull(absolute.getParent()).toRealPath().resolve(absolute.getFileName());

    boolean special =
        Files.isSymbolicLink(file) || (Files.exists(file) && !Files.isRegularFile(file));
    tempFile = special ? file : file.resolveSibling(".onefold-" + UUID.randomUUID() + ".csv");
    csv = CsvWriter.builder().lineDelimiter(LineDelimiter.LF).build(tempFile);
    if (!special) {
      tempFile.toFile().deleteOnExit();
    }
  }

  /** Whether a real path is this writer's own output. */
  public boolean writesTo(Path path) {
    return path.equals(file) || path.equals(tempFile);
  }

  public void write(String name, String hash, long size, String permissions, List<String> blocks) {
    CsvWriter.CsvWriterRecord record =
        csv.writeRecord()
            .writeField(CsvDataSet.FORMULA.matcher(name).lookingAt() ? "./" + name : name)
            .writeField(hash)
            .writeField(Long.toString(size))
            .writeField(permissions);
    blocks.forEach(record::writeField);
    record.endRecord();
    written.add(1, size);
  }

  public void finish() throws IOException {
    csv.flush();
    if (!tempFile.equals(file)) {
      Files.move(tempFile, file, StandardCopyOption.ATOMIC_MOVE);
    }
  }

  @Override
  public void close() throws IOException {
    try {
      csv.close();
    } finally {
      if (!tempFile.equals(file)) {
        Files.deleteIfExists(tempFile);
      }
    }
  }
}
