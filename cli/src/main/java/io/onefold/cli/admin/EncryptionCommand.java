package io.onefold.cli.admin;

import io.onefold.admin.json.EncryptionJson;
import io.onefold.admin.json.EncryptionJson.WrappedKeyJson;
import io.onefold.cli.input.Environment;
import io.onefold.cli.input.EnvironmentSecretReader;
import io.onefold.cli.input.InputErrors;
import io.onefold.cli.output.Terminal;
import io.onefold.cli.output.UnitFormatter;
import io.onefold.core.encryption.DataKey;
import io.onefold.core.encryption.DataKeyHolder;
import io.onefold.core.encryption.EncryptionKey;
import java.security.SecureRandom;
import java.util.Map;
import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** {@code onefold encryption}: shows the state of SSE-S3, and changes the master key. */
@Command(
    name = "encryption",
    description = "Show the state of encryption at rest, and change the master key.",
    synopsisSubcommandLabel = "COMMAND")
public final class EncryptionCommand {
  private static final String NEW_KEY = "ONEFOLD_NEW_ENCRYPTION_KEY";
  private static final String NO_KEY =
      "no process was ever started with "
          + DataKeyHolder.VARIABLE
          + ", or the cluster needs 'onefold upgrade'";

  private final Environment variables;

  public EncryptionCommand(Terminal terminal) {
    variables = terminal.variables();
  }

  @Command(
      name = "status",
      description = "Show whether the cluster has a master key, and since when.")
  void status(@Mixin AdminClientFlags admin) {
    AdminResponse response = admin.client().get("/encryption");
    EncryptionJson state = response.as(EncryptionJson.class);
    WrappedKeyJson key = state.dataKey();
    admin.report(
        response,
        terminal -> {
          if (key == null) {
            terminal.printLine("SSE-S3 is off: " + NO_KEY + ".");
            return;
          }
          terminal.printLine(
              "SSE-S3 is on. Master key %d was set at %s."
                  .formatted(key.generation(), UnitFormatter.timestamp(key.wrappedAt())));
          if (!state.keyLoaded()) {
            terminal.printLine("This process does not hold the key.");
          }
        });
  }

  @Command(
      name = "change-key",
      description = "Change the master key. No data is rewritten.",
      footer =
          "%nThe present key comes from "
              + DataKeyHolder.VARIABLE
              + " and the new one from "
              + NEW_KEY
              + ", or from the files that their _FILE variables name. Neither is sent to the cluster.")
  void changeKey(@Mixin AdminClientFlags admin) {
    EncryptionKey present = readKey(DataKeyHolder.VARIABLE, "present");
    EncryptionKey next = readKey(NEW_KEY, "new");
    AdminResponse before = admin.client().get("/encryption");
    WrappedKeyJson stored = before.as(EncryptionJson.class).dataKey();
    if (stored == null) {
      throw InputErrors.invalid("there is no master key to change: %s", NO_KEY);
    } else if (unwrap(stored, next).isPresent()) {
      admin.report(before, terminal -> terminal.printLine(NEW_KEY + " is the master key already."));
      return;
    }
    DataKey key =
        unwrap(stored, present)
            .orElseThrow(
                () ->
                    InputErrors.invalid(
                        "%s is not this cluster's master key; nothing was changed",
                        DataKeyHolder.VARIABLE));
    long generation = stored.generation() + 1;
    String ciphertext = key.wrap(next);
    admin.report(
        admin
            .client()
            .send(
                "PUT",
                "/encryption/key",
                Map.of(
                    "generation",
                    generation,
                    "ciphertext",
                    ciphertext,
                    "proof",
                    key.proofOfWrapping(generation, ciphertext))),
        terminal -> {
          terminal.printLine("Changed the master key.");
          terminal.printNote(
              "Give each process the new key as "
                  + DataKeyHolder.VARIABLE
                  + " before it next starts. Keep the old key for the catalog's older backups.");
        });
  }

  private EncryptionKey readKey(String variable, String which) {
    return EnvironmentSecretReader.readKey(variable, variables)
        .orElseThrow(() -> InputErrors.invalid("set %s to the %s master key", variable, which));
  }

  private static Optional<DataKey> unwrap(WrappedKeyJson stored, EncryptionKey masterKey) {
    return DataKey.unwrap(stored.id(), stored.ciphertext(), masterKey, new SecureRandom());
  }
}
