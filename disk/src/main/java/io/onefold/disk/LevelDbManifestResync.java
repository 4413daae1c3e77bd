package io.onefold.disk;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Receives LevelDB's messages, and writes its MANIFEST again after a sync of it has failed. LevelDB
 * calls it on its own threads. It throws nothing.
 *
 * <p>After such a failure LevelDB 1.13 looks for its record in the page cache, finds it, and goes
 * on to delete the files that the record replaces. Linux never writes those pages, so a power cut
 * would leave a database that does not open. The message is the only sign of this, and comes before
 * the deletions.
 */
record LevelDbManifestResync(Path folder) implements org.iq80.leveldb.Logger {
  private static final Logger LOG = LoggerFactory.getLogger(LevelDbManifestResync.class);
  private static final String FAILURE = "MANIFEST write:";
  private static final int BUFFER_BYTES = 64 << 10;

  @Override
  public void log(String message) {
    if (!message.startsWith(FAILURE)) {
      LOG.debug("{}: {}", folder, message);
      return;
    }
    try {
      for (Path manifest : LevelDbLogRecovery.manifests(folder)) {
        rewrite(manifest);
      }
      LOG.warn("wrote the MANIFEST of {} again, after: {}", folder, message.strip());
    } catch (IOException | UncheckedIOException e) {
      LOG.error("cannot sync the MANIFEST of {}; replace the disk: {}", folder, e.toString());
    }
  }

  private static void rewrite(Path manifest) throws IOException {
    try (RandomAccessFile file = new RandomAccessFile(manifest.toFile(), "rw")) {
      byte[] bytes = new byte[BUFFER_BYTES];
      for (int read = file.read(bytes); read > 0; read = file.read(bytes)) {
        file.seek(file.getFilePointer() - read);
        file.write(bytes, 0, read);
      }
      file.getFD().sync();
    }
  }
}
