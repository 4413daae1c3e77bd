package io.onefold.cli.admin;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.onefold.admin.json.AdminJsonConventions;
import io.onefold.cli.input.InputErrors;
import io.onefold.cli.output.UnitFormatter;
import io.onefold.cli.serve.CatalogRestoreCommand;
import io.onefold.core.admin.JobResult;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.disk.DurableFiles;
import io.onefold.server.FailureMessages;
import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/**
 * {@code onefold catalog}: backs up and restores the catalog, and accepts a restore. A backup is
 * fsynced and then renamed into place, so a failed download leaves an existing file intact.
 */
@Command(
    name = "catalog",
    description = "Back up and restore the catalog.",
    synopsisSubcommandLabel = "COMMAND",
    subcommands = CatalogRestoreCommand.class)
public final class CatalogCommand {
  private record BackupResult(String file, long bytes) {}

  @Command(
      name = "backup",
      description =
          "Copy the catalog of a running cluster to a file. It holds the access keys, so only its owner may read it.")
  void backup(
      @Parameters(paramLabel = "FILE", description = "Where to write it.") Path file,
      @Option(names = "--overwrite", description = "Replace FILE, once the new backup is whole.")
          boolean overwrite,
      @Mixin AdminClientFlags admin)
      throws IOException {
    Path folder = file.toAbsolutePath().getParent();
    if (folder == null
        || !Files.isDirectory(folder)
        || (Files.exists(file) && !Files.isRegularFile(file))) {
      throw InputErrors.invalid("cannot write %s; name a file in a folder that exists", file);
    } else if (Files.exists(file) && !overwrite) {
      throw InputErrors.invalid("%s exists; give another name, or --overwrite", file);
    }
    Path tempFile = Files.createTempFile(folder, ".onefold-backup", ".tmp");
    try (FileChannel channel = FileChannel.open(tempFile, StandardOpenOption.WRITE)) {
      long bytes = download(admin.client(), channel);
      Files.move(tempFile, file, StandardCopyOption.ATOMIC_MOVE);
      DurableFiles.sync(folder);
      ObjectMapper json = AdminJsonConventions.mapper();
      admin.report(
          new AdminResponse(json.valueToTree(new BackupResult(file.toString(), bytes)), json),
          terminal ->
              terminal.printLine("Wrote " + UnitFormatter.bytes(bytes) + " to " + file + "."));
    } finally {
      Files.deleteIfExists(tempFile);
    }
  }

  @Command(
      name = "accept",
      description =
          "After a restore: fit the catalog to what the nodes hold, and let them delete again. Whatever was stored after the backup is then deleted.")
  void accept(@Mixin JobLauncher job) {
    job.run(
            "/catalog/accept",
            "checking the catalog against the nodes",
            JobResult.Accepted.class,
            (outcome, terminal) -> {
              terminal.printLine(
                  "Found "
                      + UnitFormatter.count(outcome.extentsRelinked(), "extent")
                      + " that had moved. The nodes delete again.");
              outcome.lostObjects().forEach(object -> terminal.printLine("lost: " + object));
            })
        .ifPresent(outcome -> WorkOutcomeCheck.requireNoLoss(outcome.lostObjects()));
  }

  private static long download(AdminClient client, FileChannel to) {
    try {
      long bytes = client.download("/catalog/backup", Channels.newOutputStream(to));
      to.force(true);
      return bytes;
    } catch (IOException e) {
      throw new Refusal(
          RefusalReason.UNAVAILABLE,
          "the backup's download failed, and the partial file was discarded: "
              + FailureMessages.describe(e),
          e);
    }
  }
}
