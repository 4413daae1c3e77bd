package io.onefold.cli.serve;

import io.onefold.cli.input.Words;
import io.onefold.cli.output.Build;
import io.onefold.cli.output.Columns;
import io.onefold.core.call.Address;
import java.util.List;

/** What a process says of itself as it starts. */
final class Greeting {
  private Greeting() {}

  static Columns addresses(Settings settings) {
    Columns lines =
        new Columns("ll")
            .row(
                "Onefold",
                Build.version()
                    + " ("
                    + Words.of(settings.roles().stream().sorted().toList())
                    + ")")
            .row("Data", settings.data().toString());
    if (settings.has(Role.GATEWAY)) {
      lines.row(
          "S3", s3(settings) + (settings.rootKey().isEmpty() ? " (open: no keys are set)" : ""));
    }
    lines.row("Dashboard", "http://" + new Address(host(settings), settings.adminPort()));
    return settings.join().isEmpty() ? lines : lines.row("Cluster", settings.address().toString());
  }

  static List<String> ready(Settings settings) {
    if (!settings.has(Role.GATEWAY)) {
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

  private static String s3(Settings settings) {
    return (settings.https().isPresent() ? "https://" : "http://")
        + new Address(host(settings), settings.port());
  }

  private static String host(Settings settings) {
    return Hosts.isWildcard(settings.bind()) ? settings.advertise() : settings.bind();
  }
}
