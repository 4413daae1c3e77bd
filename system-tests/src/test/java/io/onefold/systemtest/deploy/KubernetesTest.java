package io.onefold.systemtest.deploy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.GenericKubernetesResource;
import io.fabric8.kubernetes.api.model.KubernetesResource;
import io.fabric8.kubernetes.api.model.Service;
import io.fabric8.kubernetes.api.model.apps.StatefulSet;
import io.fabric8.kubernetes.api.model.policy.v1.PodDisruptionBudget;
import io.onefold.core.admin.ClusterStats;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.server.BuildInfo;
import io.onefold.server.ProcessRole;
import io.onefold.server.ServerSettings;
import io.onefold.systemtest.harness.AdminTestClient;
import io.onefold.systemtest.harness.ChildProcess;
import io.onefold.systemtest.harness.CommandResult;
import io.onefold.systemtest.harness.HttpTestClient;
import io.onefold.systemtest.harness.TestPorts;
import java.io.IOException;
import java.lang.reflect.Field;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class KubernetesTest {
  private final Map<String, KubernetesManifests> overlays = new HashMap<>();
  private Path secrets;

  @BeforeAll
  void renderAndMakeSecrets(@TempDir Path scratch) throws IOException {
    for (String overlay : List.of("base", "laptop")) {
      overlays.put(overlay, KubernetesManifests.render(overlay, scratch));
    }
    secrets = scratch;
    CommandResult.ofCommand(Map.of(), "certs", secrets.resolve("onefold-tls").toString()).ok();
    Files.delete(secrets.resolve("onefold-tls/ca-key.pem"));
    Files.writeString(
        Files.createDirectory(secrets.resolve("onefold-admin")).resolve("token"), "sesame");
    Path keys = Files.createDirectory(secrets.resolve("onefold-keys"));
    Files.writeString(keys.resolve("access-key"), SignedS3Client.ACCESS_KEY);
    Files.writeString(keys.resolve("secret-key"), SignedS3Client.SECRET_KEY);
  }

  @ParameterizedTest
  @ValueSource(strings = {"base", "laptop"})
  void everyKindAndFieldIsKnownAndNoSecretIsCommitted(String overlay)
      throws IllegalAccessException {
    KubernetesManifests manifests = overlays.get(overlay);

    assertThat(manifests.all(GenericKubernetesResource.class)).isEmpty();
    assertThat(unknownFields(manifests.resources())).isEmpty();
    assertThat(manifests.resources())
        .extracting(resource -> resource.getKind())
        .contains("NetworkPolicy")
        .doesNotContain("Secret");
  }

  @ParameterizedTest
  @ValueSource(strings = {"base", "laptop"})
  void everyPodIsConfinedAndCanBeSelected(String overlay) {
    KubernetesManifests manifests = overlays.get(overlay);

    assertThat(manifests.workloads())
        .hasSize(4)
        .allSatisfy(
            workload -> {
              Container container = workload.pod().getSpec().getContainers().get(0);
              assertThat(workload.pod().getMetadata().getLabels())
                  .containsAllEntriesOf(workload.selector());
              assertThat(workload.pod().getSpec().getSecurityContext().getRunAsNonRoot()).isTrue();
              assertThat(workload.pod().getSpec().getEnableServiceLinks()).isFalse();
              assertThat(container.getSecurityContext().getReadOnlyRootFilesystem()).isTrue();
              assertThat(container.getResources().getLimits()).containsKey("memory");
              assertThat(container.getImage()).isEqualTo("onefold:" + BuildInfo.version());
              PodDisruptionBudget budget =
                  manifests.named(PodDisruptionBudget.class, workload.name());
              assertThat(budget.getSpec().getSelector().getMatchLabels())
                  .isEqualTo(workload.selector());
              assertThat(budget.getSpec().getMaxUnavailable().getIntVal()).isOne();
            });
    assertThat(manifests.all(Service.class))
        .allSatisfy(
            service ->
                assertThat(manifests.workloads())
                    .extracting(KubernetesManifests.Workload::selector)
                    .contains(service.getSpec().getSelector()));
  }

  @ParameterizedTest
  @CsvSource({"base, 128, 3", "laptop, 3, 1"})
  void podsHaveSoundSettingsAndFindEachOtherBeforeTheyAreReady(
      String overlay, int nodes, int oracles, @TempDir Path folder) throws IOException {
    KubernetesManifests manifests = overlays.get(overlay);
    List<ServerSettings> all = new ArrayList<>();
    for (KubernetesManifests.Workload workload : manifests.workloads()) {
      for (int ordinal = 0; ordinal < workload.replicas(); ordinal++) {
        PodLaunch pod = PodLaunch.of(manifests, workload, ordinal, secrets, folder);
        ServerSettings settings = pod.settings();
        assertThat(List.of(pod.port("admin"), pod.port("cluster")))
            .containsExactly(settings.adminPort(), settings.clusterPort());
        assertThat(settings.advertise())
            .isEqualTo(
                workload.claims().isEmpty()
                    ? PodLaunch.IP
                    : pod.name()
                        + "."
                        + manifests
                            .named(StatefulSet.class, workload.name())
                            .getSpec()
                            .getServiceName());
        assertThat(settings.rootKey().isPresent()).isEqualTo(settings.has(ProcessRole.GATEWAY));
        all.add(settings);
      }
    }

    List<ProcessAddress> oracleAddresses =
        all.stream()
            .filter(each -> each.has(ProcessRole.ORACLE))
            .map(ServerSettings::address)
            .toList();
    assertThat(oracleAddresses).hasSize(oracles);
    assertThat(all).extracting(ServerSettings::join).containsOnly(oracleAddresses);
    assertThat(all)
        .filteredOn(each -> each.has(ProcessRole.NODE))
        .hasSize(nodes)
        .allMatch(each -> each.nodes() == 1 && each.zone().isPresent());
    assertThat(manifests.all(StatefulSet.class))
        .allSatisfy(
            set -> {
              Service service = manifests.named(Service.class, set.getSpec().getServiceName());
              assertThat(set.getSpec().getPodManagementPolicy()).isEqualTo("Parallel");
              assertThat(service.getSpec().getClusterIP()).isEqualTo("None");
              assertThat(service.getSpec().getPublishNotReadyAddresses()).isTrue();
            });
  }

  @Test
  void processesStartedFromTheManifestsStoreAnObject(@TempDir Path folder) throws IOException {
    KubernetesManifests manifests = overlays.get("base");
    Map<String, TestPorts> ports = new HashMap<>();
    Map<PodLaunch, ChildProcess> running = new HashMap<>();
    try {
      for (KubernetesManifests.Workload workload : manifests.workloads()) {
        for (int ordinal = 0;
            ordinal < (workload.name().equals("onefold-storage") ? 3 : 1);
            ordinal++) {
          PodLaunch pod = PodLaunch.of(manifests, workload, ordinal, secrets, folder);
          running.put(pod, startOnLoopback(pod, ports, folder));
        }
      }
      running.forEach(
          (pod, child) ->
              child.awaitReady(
                  new HttpTestClient(ports.get(pod.name()).admin(), Map.of()),
                  pod.container().getReadinessProbe().getHttpGet().getPath()));

      TestPorts gateway = ports.get("onefold-gateway-0");
      SignedS3Client.roundTrip(gateway.s3());

      AdminTestClient admin =
          new AdminTestClient(
              new HttpTestClient(gateway.admin(), Map.of("Authorization", "Bearer sesame")));
      assertThat(admin.stats().nodes())
          .allMatch(node -> node.extents() > 0)
          .extracting(ClusterStats.Node::zone)
          .containsExactlyInAnyOrder("zone-0", "zone-1", "zone-2");
      await().atMost(Duration.ofMinutes(1)).untilAsserted(() -> admin.get("/dedup"));
    } finally {
      running.values().forEach(ChildProcess::close);
    }
  }

  /** Replaces hosts and ports, and cuts the list of oracles down to the one that runs. */
  private static ChildProcess startOnLoopback(
      PodLaunch pod, Map<String, TestPorts> ports, Path folder) {
    TestPorts own = ports.computeIfAbsent(pod.name(), name -> TestPorts.free());
    Map<String, String> variables = new HashMap<>(pod.variables());
    variables.compute(
        "ONEFOLD_JOIN",
        (name, join) ->
            ports
                .computeIfAbsent(join.substring(0, join.indexOf('.')), oracle -> TestPorts.free())
                .address());
    variables.putAll(own.variables());
    variables.put("ONEFOLD_BIND", PodLaunch.IP);
    Stream<String> arguments =
        pod.arguments().stream()
            .map(
                argument ->
                    argument.replaceFirst("^--advertise=.*", "--advertise=" + PodLaunch.IP));
    return ChildProcess.start(
        Stream.concat(ChildProcess.onefold().stream(), arguments).toList(),
        variables,
        folder.resolve(pod.name() + ".log"));
  }

  /** The model keeps the fields that it does not know in {@code additionalProperties}. */
  private static List<Object> unknownFields(Object value) throws IllegalAccessException {
    List<Object> unknown = new ArrayList<>();
    if (value instanceof Collection<?> elements) {
      for (Object element : elements) {
        unknown.addAll(unknownFields(element));
      }
    } else if (value instanceof KubernetesResource) {
      for (Field field : value.getClass().getDeclaredFields()) {
        field.setAccessible(true);
        unknown.addAll(
            field.getName().equals("additionalProperties")
                ? ((Map<?, ?>) field.get(value)).keySet()
                : unknownFields(field.get(value)));
      }
    }
    return unknown;
  }
}
