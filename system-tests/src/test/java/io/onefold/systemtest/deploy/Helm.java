package io.onefold.systemtest.deploy;

import io.onefold.systemtest.harness.ChildProcess;
import io.onefold.systemtest.harness.CommandResult;
import io.onefold.systemtest.harness.ExternalTools;
import io.onefold.systemtest.harness.TestPorts;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Runs Helm and kubectl against the cluster of one kubeconfig, and never the user's own.
 *
 * @param scratch their home and working folder
 */
record Helm(Path kubeconfig, Path scratch) {
  static final Path CHART = Path.of("../deploy/helm/onefold").toAbsolutePath().normalize();
  static final String VALUES_128 = "--values=" + CHART.resolve("values-128.yaml");

  /**
   * Some builds of kubectl first ask the current cluster for its version, so this gives it a dummy.
   */
  static Helm withoutCluster(Path scratch) throws IOException {
    String config =
        """
        apiVersion: v1
        kind: Config
        current-context: none
        contexts: [{name: none, context: {cluster: none}}]
        clusters: [{name: none, cluster: {server: "http://127.0.0.1:%d"}}]
        """
            .formatted(TestPorts.free().admin());
    return new Helm(Files.writeString(scratch.resolve("kubeconfig"), config), scratch);
  }

  Map<String, String> variables() {
    return Map.of("KUBECONFIG", kubeconfig.toString(), "HOME", scratch.toString());
  }

  /** Runs {@code helm VERB onefold CHART FLAGS}, for the release {@code onefold}. */
  CommandResult release(String verb, String... flags) {
    return run(
        "helm",
        Stream.concat(Stream.of(verb, "onefold", CHART.toString()), Stream.of(flags))
            .toArray(String[]::new));
  }

  CommandResult run(String program, String... arguments) {
    return ChildProcess.run(
        scratch,
        variables(),
        Stream.concat(Stream.of(ExternalTools.find(program)), Stream.of(arguments))
            .toArray(String[]::new));
  }
}
