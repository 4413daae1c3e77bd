package io.onefold.cli.serve;

import io.onefold.cli.input.EnumNames;
import io.onefold.cli.output.TextTable;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.server.BuildInfo;
import io.onefold.server.ProcessRole;
import io.onefold.server.ServerSettings;
import java.util.List;
import java.util.Optional;

/** The addresses and usage examples that a server prints at startup. */
final class StartupBanner {
  private StartupBanner() {}

  static TextTable addresses(ServerSettings settings) {
    TextTable lines =
        new TextTable("ll")
            .row(
                "Onefold",
                BuildInfo.version()
                    + " ("
                    + EnumNames.of(settings.roles().stream().sorted().toList())
                    + ")")
            .row("Data", settings.data().toString());
    if (settings.has(ProcessRole.GATEWAY)) {
      lines.row(
          "S3", s3(settings) + (settings.rootKey().isEmpty() ? " (open: no keys are set)" : ""));
    }
    lines.row("Dashboard", url(settings, settings.adminHttps(), settings.adminPort()));
    return settings.join().isEmpty() ? lines : lines.row("Cluster", settings.address().toString());
  }

  static List<String> ready(ServerSettings settings) {
    if (!settings.has(ProcessRole.GATEWAY)) {
      return List.of("", "Ready.");
    } else if (settings.rootKey().isPresent()) {
      return List.of(
          "",
          "Ready. With the keys in your AWS settings, try:",
          "  aws --endpoint-url " + s3(settings) + " s3 mb s3://photos");
    }
    String bucket = s3(settings) + "/photos";
    return List.of(
        "", "Ready. Try:", "  curl -X PUT " + bucket, "  curl -T cat.jpg " + bucket + "/cat.jpg");
  }

  private static String s3(ServerSettings settings) {
    return url(settings, settings.https(), settings.port());
  }

  private static String url(
      ServerSettings settings, Optional<ServerSettings.Https> https, int port) {
    return (https.isPresent() ? "https://" : "http://") + new ProcessAddress(host(settings), port);
  }

  private static String host(ServerSettings settings) {
    return HostConverter.isWildcard(settings.bind()) ? settings.advertise() : settings.bind();
  }
}
