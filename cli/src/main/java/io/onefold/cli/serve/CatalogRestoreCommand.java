package io.onefold.cli.serve;

import io.onefold.cli.output.Terminal;
import io.onefold.cli.output.UnitFormatter;
import io.onefold.oracle.client.CatalogBackupFile;
import io.onefold.server.DataFolder;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.time.Clock;
import java.time.Instant;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/**
 * {@code onefold catalog restore}: restores a backup into a stopped oracle's folder. It takes the
 * folder's lock, so it fails while a server uses the folder.
 */
@Command(
    name = "restore",
    showDefaultValues = true,
    description = "Fill the folder of a stopped oracle, which has no catalog, from a backup.")
public final class CatalogRestoreCommand implements Runnable {
  @Parameters(
      paramLabel = "FILE",
      showDefaultValue = CommandLine.Help.Visibility.NEVER,
      description = "The backup.")
  String file = "";

  @Mixin final DataFlag data = new DataFlag();

  private final Terminal terminal;

  public CatalogRestoreCommand(Terminal terminal) {
    this.terminal = terminal;
  }

  @Override
  public void run() {
    SecureRandom random = new SecureRandom();
    try (InputStream in = new BufferedInputStream(Files.newInputStream(Path.of(file)));
        DataFolder folder = DataFolder.open(data.folder(), random)) {
      Instant taken = CatalogBackupFile.restore(in, folder.catalog(), Clock.systemUTC(), random);
      terminal.printLine(
          "Restored the catalog of "
              + UnitFormatter.timestamp(taken.toString())
              + " into "
              + folder.catalog()
              + ".");
      terminal.printLine(
          "Start the cluster. Its nodes delete nothing until 'onefold catalog accept'.");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
