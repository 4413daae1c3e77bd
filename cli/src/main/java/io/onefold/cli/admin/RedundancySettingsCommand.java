package io.onefold.cli.admin;

import io.onefold.cli.input.BoundedIntConverter;
import io.onefold.cli.input.DurationConverter;
import io.onefold.cli.output.Terminal;
import io.onefold.cli.output.TextTable;
import io.onefold.core.admin.DurationText;
import io.onefold.core.admin.RedundancySettingsJson;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code onefold redundancy}: shows or changes the replicas and the erasure code. */
@Command(
    name = "redundancy",
    description = "Show or change the replicas and the erasure code.",
    footer =
        "%nA change holds at once for new data. Stored data follows in the background; 'onefold status' shows how far.")
public final class RedundancySettingsCommand implements Runnable {
  @Option(
      names = "--replicas",
      paramLabel = "R",
      converter = BoundedIntConverter.Replicas.class,
      description = "Copies of each extent, until it is sealed.")
  @Nullable Integer replicas;

  @Option(
      names = "--min-zones",
      paramLabel = "N",
      converter = BoundedIntConverter.Replicas.class,
      description = "Zones that a write needs. Unless set, the lesser of 2 and the replicas.")
  @Nullable Integer minZones;

  @Option(
      names = "--code",
      paramLabel = "K+M",
      description = "Seal data into K fragments and M of parity, such as 4+2; or off.")
  @Nullable String code;

  @Option(
      names = "--seal-after",
      paramLabel = "TIME",
      converter = DurationConverter.class,
      description = "The age at which data is sealed.")
  @Nullable Duration sealAfter;

  @Mixin final AdminClientFlags admin;

  public RedundancySettingsCommand(Terminal terminal) {
    admin = new AdminClientFlags(terminal);
  }

  @Override
  public void run() {
    AdminResponse response =
        new AdminRequestBuilder()
            .with("replicas", replicas)
            .with("minZones", minZones)
            .with("code", code)
            .with("sealAfter", sealAfter == null ? null : DurationText.format(sealAfter))
            .getOrPut(admin.client(), "/redundancy");
    RedundancySettingsJson status = response.as(RedundancySettingsJson.class);
    admin.report(
        response,
        terminal -> {
          new TextTable("ll")
              .row("replicas", Integer.toString(status.replicas()))
              .row("min zones", Integer.toString(status.minZones()))
              .row("code", status.code())
              .row("seal after", status.sealAfter())
              .print(terminal);
          terminal.printLine("");
          terminal.printLine(status.survives());
        });
  }
}
