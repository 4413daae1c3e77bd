package io.onefold.systemtest.deploy;

import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import io.onefold.cli.rollout.KubernetesApi;
import io.onefold.systemtest.harness.ChildProcess;
import io.onefold.systemtest.harness.CommandResult;
import io.onefold.systemtest.harness.ExternalTools;
import io.onefold.systemtest.harness.HttpTestClient;
import io.onefold.systemtest.harness.TestPorts;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/**
 * Installs and upgrades the chart on a real control plane whose machines exist only as records.
 * {@link SimulatedKubelet} plays their part, and the rollout pod's command runs as a child process,
 * under its service account. Run it with {@code -Dkubeconfig=FILE}; docs/kubernetes.md says what
 * the control plane needs. Each test uses up volumes, so start a new one for each run.
 */
@EnabledIfSystemProperty(named = "kubeconfig", matches = ".+")
class ControlPlaneTest {
  private static final String ZONE = "topology.kubernetes.io/zone";
  private static final Duration TIMEOUT = Duration.ofMinutes(30);

  private final String namespace = "onefold-" + UUID.randomUUID().toString().substring(0, 8);
  private final List<ChildProcess> children = new ArrayList<>();

  @TempDir Path folder;

  private Helm helm;
  private KubernetesApi api;
  private SimulatedKubelet kubelet;
  private Map<String, String> zoneOfMachine;

  /** The pods that each role should have. */
  private Map<String, Integer> wanted = Map.of();

  @BeforeEach
  void connect() {
    helm = new Helm(Path.of(System.getProperty("kubeconfig")).toAbsolutePath(), folder);
    api = new KubernetesApi(proxy(), Optional.empty());
    List<JsonNode> machines = items("/api/v1/nodes");
    assertThat(machines)
        .as("machines, none of which has a kubelet")
        .isNotEmpty()
        .allMatch(machine -> machine.at("/status/nodeInfo/kubeletVersion").asText().isEmpty());
    zoneOfMachine =
        machines.stream().collect(toMap(SimulatedKubelet::name, machine -> label(machine, ZONE)));
    api.send(
        "POST",
        "/api/v1/namespaces",
        Map.of(
            "metadata",
            Map.of(
                "name",
                namespace,
                "labels",
                Map.of("pod-security.kubernetes.io/enforce", "restricted"))));
    kubelet = new SimulatedKubelet(api, namespace);
  }

  @AfterEach
  void disconnect() {
    if (kubelet != null) {
      helm.run("helm", "uninstall", "onefold", "--namespace", namespace);
      helm.run(
          "kubectl",
          "delete",
          "pods",
          "--all",
          "--force",
          "--wait=false",
          "--namespace",
          namespace);
      api.send("DELETE", "/api/v1/namespaces/" + namespace, Map.of());
    }
    children.forEach(ChildProcess::close);
  }

  @Test
  void the128PodsSpreadEvenlyAndAnUpgradeTakesOneDownAtATime() {
    List<String> zones = zoneOfMachine.values().stream().distinct().sorted().limit(3).toList();
    String values =
        "--set=zones={%s},rollout.settle=2s,https.admin=true,encryption.enabled=true"
            .formatted(String.join(",", zones));
    release("install", Helm.VALUES_128, values).ok();
    List<JsonNode> pods = awaitInstalled(128, 3);

    assertThat(ofRole(pods, "storage").collect(groupingBy(this::zoneOf, counting())).values())
        .containsExactlyInAnyOrder(43L, 43L, 42L);
    assertThat(ofRole(pods, "storage"))
        .allMatch(
            pod ->
                pod.at("/spec/containers/0/args")
                    .valueStream()
                    .anyMatch(flag -> flag.asText().equals("--zone=" + zoneOf(pod))));
    assertThat(ofRole(pods, "oracle").map(this::zoneOf)).containsExactlyInAnyOrderElementsOf(zones);
    Map<String, JsonNode> secrets = secrets();
    assertThat(secrets).hasSize(6);

    String storage = "onefold-storage-" + zones.get(2) + "-0";
    kubelet.fail(storage);
    kubelet.fail("onefold-oracle-0");
    kubelet.sync();
    ChildProcess rollout = startRollout();
    release("upgrade", Helm.VALUES_128, values, "--set=image.tag=next").ok();
    watchUntil(
        now ->
            replaced(now, "next").size() == 2
                && rollout.output().contains("127 of 128 outdated; waiting for " + storage));
    assertThat(replaced(kubelet.sync(), "next"))
        .containsExactlyInAnyOrder(storage, "onefold-oracle-0");

    kubelet.recover(storage);
    kubelet.recover("onefold-oracle-0");
    watchUntil(now -> replaced(now, "next").size() == 131 && isWhole(now));
    assertThat(secrets()).isEqualTo(secrets);

    assertThat(
            release(
                    "upgrade",
                    "--reuse-values",
                    "--set=zones={%s,another}".formatted(String.join(",", zones)))
                .out())
        .contains("would remove storage pods");
  }

  @Test
  void aBrokenReleaseTakesOnePodOfARoleDownUntilItIsRolledBack() {
    release("install", "--set=rollout.settle=2s,storage.pods=4").ok();
    awaitInstalled(4, 3);
    Map<String, JsonNode> secrets = secrets();
    ChildProcess rollout = startRollout();

    release("upgrade", "--reuse-values", "--set=image.tag=" + SimulatedKubelet.BROKEN_TAG).ok();
    watchUntil(
        now ->
            replaced(now, SimulatedKubelet.BROKEN_TAG).size() == 2
                && rollout.output().contains("3 of 4 outdated; waiting"));
    helm.run("helm", "rollback", "onefold", "--namespace", namespace).ok();
    watchUntil(now -> replaced(now, SimulatedKubelet.BROKEN_TAG).isEmpty() && isWhole(now));

    assertThat(release("upgrade", "--reuse-values", "--set=oracle.pods=1").out())
        .contains("its majority");
    assertThat(release("upgrade", "--reuse-values", "--set=storage.pods=3").out())
        .contains("may hold data: onefold-storage-3.");
    release(
            "upgrade",
            "--reuse-values",
            "--set=storage.pods=3,storage.drainedPods={onefold-storage-3}")
        .ok();
    helm.run("helm", "uninstall", "onefold", "--namespace", namespace).ok();
    release("install").ok();
    assertThat(secrets()).isEqualTo(secrets);
  }

  @Test
  void withoutAListOfZonesEachStoragePodLearnsThatOfItsMachine() {
    release("install", "--set=zoneFromMachine=true,storage.pods=6").ok();
    awaitInstalled(6, 3);
    startRollout();

    watchUntil(now -> ofRole(now, "storage").allMatch(pod -> label(pod, ZONE).equals(zoneOf(pod))));
  }

  private CommandResult release(String verb, String... flags) {
    return helm.release(
        verb,
        Stream.concat(Stream.of("--namespace=" + namespace), Stream.of(flags))
            .toArray(String[]::new));
  }

  private List<JsonNode> awaitInstalled(int storage, int oracles) {
    wanted = Map.of("storage", storage, "oracle", oracles);
    return await()
        .atMost(TIMEOUT)
        .pollInterval(Duration.ofSeconds(1))
        .pollInSameThread()
        .until(
            kubelet::sync,
            pods -> isWhole(pods) && pods.stream().allMatch(SimulatedKubelet::isReady));
  }

  /**
   * Plays the kubelets until the condition holds, and fails if two pods of a role are ever down.
   */
  private void watchUntil(Predicate<List<JsonNode>> condition) {
    await()
        .atMost(TIMEOUT)
        .pollInterval(Duration.ofMillis(300))
        .pollInSameThread()
        .until(
            () -> {
              assertThat(children)
                  .allSatisfy(child -> assertThat(child.isAlive()).as(child::output).isTrue());
              List<JsonNode> pods = kubelet.sync();
              wanted.forEach(
                  (role, count) ->
                      assertThat(ready(pods, role))
                          .as("ready %s pods", role)
                          .isGreaterThanOrEqualTo(count - 1));
              return condition.test(pods);
            });
  }

  private boolean isWhole(List<JsonNode> pods) {
    return wanted.entrySet().stream()
        .allMatch(role -> ready(pods, role.getKey()) == role.getValue());
  }

  /** Returns the names of the storage and oracle pods whose image has this tag. */
  private List<String> replaced(List<JsonNode> pods, String tag) {
    return wanted.keySet().stream()
        .flatMap(role -> ofRole(pods, role))
        .filter(pod -> pod.at("/spec/containers/0/image").asText().endsWith(":" + tag))
        .map(SimulatedKubelet::name)
        .toList();
  }

  private ChildProcess startRollout() {
    JsonNode pod =
        api.get("/apis/apps/v1/namespaces/" + namespace + "/deployments/onefold-rollout")
            .at("/spec/template/spec");
    URI url =
        proxy(
            "--as=system:serviceaccount:"
                + namespace
                + ":"
                + pod.path("serviceAccountName").asText());
    List<String> command = new ArrayList<>(ChildProcess.onefold());
    pod.at("/containers/0/args")
        .forEach(argument -> command.add(argument.asText().replace("$(NAMESPACE)", namespace)));
    command.add("--api-url=" + url);
    return start(command);
  }

  private URI proxy(String... flags) {
    int port = TestPorts.free().admin();
    ChildProcess proxy =
        start(
            Stream.concat(
                    Stream.of(ExternalTools.find("kubectl"), "proxy", "--port=" + port),
                    Stream.of(flags))
                .toList());
    HttpTestClient client = new HttpTestClient(port, Map.of());
    proxy.awaitReady(client, "/version");
    return client.uri("");
  }

  private ChildProcess start(List<String> command) {
    ChildProcess child =
        ChildProcess.start(
            command, helm.variables(), folder.resolve("child-" + children.size() + ".log"));
    children.add(child);
    return child;
  }

  private Map<String, JsonNode> secrets() {
    return items(
            "/api/v1/namespaces/"
                + namespace
                + "/secrets?labelSelector=app.kubernetes.io/name%3Donefold")
        .stream()
        .collect(toMap(SimulatedKubelet::name, secret -> secret.path("data")));
  }

  private List<JsonNode> items(String path) {
    return api.get(path).path("items").valueStream().toList();
  }

  private String zoneOf(JsonNode pod) {
    return zoneOfMachine.getOrDefault(pod.at("/spec/nodeName").asText(), "unscheduled");
  }

  private static long ready(List<JsonNode> pods, String role) {
    return ofRole(pods, role).filter(SimulatedKubelet::isReady).count();
  }

  private static Stream<JsonNode> ofRole(List<JsonNode> pods, String role) {
    return pods.stream().filter(pod -> label(pod, "app.kubernetes.io/component").equals(role));
  }

  private static String label(JsonNode resource, String key) {
    return resource.at("/metadata/labels").path(key).asText();
  }
}
