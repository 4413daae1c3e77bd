package io.onefold.cli.admin;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.onefold.cli.input.Failures;
import io.onefold.cli.input.Parser;
import io.onefold.cli.output.Terminal;
import io.onefold.cli.output.Units;
import io.onefold.cli.serve.DataFlag;
import io.onefold.core.admin.Findings;
import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.disk.Folders;
import io.onefold.disk.Label;
import io.onefold.gateway.admin.view.Json;
import io.onefold.oracle.raft.CatalogBackup;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.security.SecureRandom;
import java.time.Clock;
import java.time.Instant;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code onefold catalog}. */
@Command(
    name = "catalog",
    description = "Back up and restore the catalog.",
    synopsisSubcommandLabel = "COMMAND")
public final class CatalogCommand {
  private record Saved(String file, long bytes) {}

  private final Terminal terminal;

  public CatalogCommand(Terminal terminal) {
    this.terminal = terminal;
  }

  @Command(
      name = "backup",
      description =
          "Copy the catalog of a running cluster to a file. It holds the access keys, so only its owner may read it.")
  void backup(
      @Parameters(paramLabel = "FILE", description = "Where to write it.") Path file,
      @Option(names = "--overwrite", description = "Replace FILE, once the new backup is whole.")
          boolean overwrite,
      @Mixin Admin admin)
      throws IOException {
    Path folder = file.toAbsolutePath().getParent();
    if (folder == null
        || !Files.isDirectory(folder)
        || (Files.exists(file) && !Files.isRegularFile(file))) {
      throw Parser.invalid("cannot write %s; name a file in a folder that exists", file);
    } else if (Files.exists(file) && !overwrite) {
      throw Parser.invalid("%s exists; give another name, or --overwrite", file);
    }
    Path draft = Files.createTempFile(folder, ".onefold-backup", ".tmp");
    try (FileChannel channel = FileChannel.open(draft, StandardOpenOption.WRITE)) {
      long bytes = download(admin.client(), channel);
      Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
      Folders.sync(folder);
      ObjectMapper json = Json.mapper();
      admin.report(
          new Result(json.valueToTree(new Saved(file.toString(), bytes)), json),
          terminal -> terminal.say("Wrote " + Units.bytes(bytes) + " to " + file + "."));
    } finally {
      Files.deleteIfExists(draft);
    }
  }

  @Command(
      name = "restore",
      showDefaultValues = true,
      description = "Fill the folder of a stopped oracle, which has no catalog, from a backup.")
  void restore(
      @Parameters(paramLabel = "FILE", description = "The backup.") Path file, @Mixin DataFlag data)
      throws IOException {
    SecureRandom random = new SecureRandom();
    Path folder = data.folder().resolve("catalog");
    try (InputStream in = new BufferedInputStream(Files.newInputStream(file))) {
      Label.open(data.folder(), "process", random);
      Instant taken = CatalogBackup.restore(in, folder, Clock.systemUTC(), random);
      terminal.say(
          "Restored the catalog of " + Units.moment(taken.toString()) + " into " + folder + ".");
      terminal.say("Start the cluster. Its nodes delete nothing until 'onefold catalog accept'.");
    }
  }

  @Command(
      name = "accept",
      description =
          "After a restore: fit the catalog to what the nodes hold, and let them delete again. Whatever was stored after the backup is then deleted.")
  void accept(@Mixin JobFlags job) {
    job.run(
            "/catalog/accept",
            "checking the catalog against the nodes",
            Findings.Accepted.class,
            (found, terminal) -> {
              terminal.say(
                  "Found "
                      + Units.count(found.extentsRelinked(), "extent")
                      + " that had moved. The nodes delete again.");
              found.lostObjects().forEach(object -> terminal.say("lost: " + object));
            })
        .ifPresent(found -> Outcomes.requireNoLoss(found.lostObjects()));
  }

  private static long download(AdminClient client, FileChannel to) {
    try {
      long bytes = client.download("/catalog/backup", Channels.newOutputStream(to));
      to.force(true);
      return bytes;
    } catch (IOException e) {
      throw new Refusal(
          Reason.UNAVAILABLE, "the backup broke off, and was not kept: " + Failures.describe(e), e);
    }
  }
}
