package io.onefold.systemtest.soak;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.CleanupMode;
import org.junit.jupiter.api.io.TempDir;

/**
 * Creates the network namespaces, runs a {@link SoakRun} in them, and removes them. {@code
 * -Dsoak.seconds} sets the duration and {@code -Dsoak.seed} the seed. After a failure, the folder
 * with logs and history is kept.
 */
class SoakTest {
  @Test
  void nothingIsLostWhileProcessesNetworksAndDisksFail(
      @TempDir(cleanup = CleanupMode.ON_SUCCESS) Path folder)
      throws IOException, InterruptedException {
    long seed = Long.getLong("soak.seed", new SecureRandom().nextLong());
    System.out.println("Soaking in " + folder + " with -Dsoak.seed=" + seed);
    List<String> command =
        new ArrayList<>(
            List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx512m",
                "-XX:TieredStopAtLevel=1",
                "-XX:+UseSerialGC",
                "-cp",
                System.getProperty("java.class.path"),
                SoakRun.class.getName(),
                folder.toString(),
                System.getProperty("soak.seconds", "10"),
                Long.toString(seed)));
    try (NetworkNamespaces network =
        new NetworkNamespaces("onefold-soak-" + ProcessHandle.current().pid())) {
      Runtime.getRuntime().addShutdownHook(new Thread(network::close));
      try {
        network.create();
        command.addAll(0, network.enter());
        command.add(network.name());
      } catch (UncheckedIOException e) {
        System.out.println(
            "Skipping partitions, which need root, iproute2 and nftables: "
                + e.getCause().getMessage());
      }
      ProcessBuilder builder = new ProcessBuilder(command).redirectErrorStream(true);
      builder.environment().put("AWS_EC2_METADATA_DISABLED", "true");
      Process soak = builder.start();
      Runtime.getRuntime().addShutdownHook(new Thread(soak::destroy));
      soak.inputReader(UTF_8).lines().forEach(System.out::println);
      assertThat(soak.waitFor())
          .as("the soak's exit status; see its output, and %s", folder)
          .isZero();
    }
  }
}
