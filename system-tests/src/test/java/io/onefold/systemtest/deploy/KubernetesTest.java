package io.onefold.systemtest.deploy;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.GenericKubernetesResource;
import io.fabric8.kubernetes.api.model.HTTPGetAction;
import io.fabric8.kubernetes.api.model.KubernetesResource;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.api.model.Service;
import io.fabric8.kubernetes.api.model.apps.StatefulSet;
import io.fabric8.kubernetes.api.model.networking.v1.Ingress;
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
import java.util.Base64;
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

/** Checks what the Helm chart and the Kustomize folders render, without a cluster. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class KubernetesTest {
  private static final Path FOLDERS = Path.of("../deploy/kubernetes").toAbsolutePath().normalize();

  private final Map<String, KubernetesManifests> overlays = new HashMap<>();
  private Helm helm;

  /** Has every Secret that any of the others mounts. */
  private KubernetesManifests secrets;

  @BeforeAll
  void render(@TempDir Path scratch) throws IOException {
    helm = Helm.withoutCluster(scratch);
    for (String folder : List.of("base", "laptop")) {
      overlays.put(folder, KubernetesManifests.ofFolder(helm, FOLDERS.resolve(folder)));
    }
    overlays.put("defaults", KubernetesManifests.ofChart(helm));
    overlays.put("128", KubernetesManifests.ofChart(helm, Helm.VALUES_128, "--set=zones={c,a,b}"));
    secrets =
        KubernetesManifests.ofChart(
            helm,
            "--set=https.s3=true,https.admin=true,encryption.enabled=true,buckets={photos}",
            "--set=serviceMonitor.enabled=true,alerts.enabled=true,grafanaDashboard.enabled=true",
            "--set=ingress.s3.host=s3.example.com,ingress.admin.host=example.com,ingress.admin.tlsSecret=own");
    overlays.put("options", secrets);
  }

  @Test
  void theKustomizeFoldersAreWhatTheChartRenders(@TempDir Path folder) {
    ChildProcess.run(
            folder, helm.variables(), FOLDERS.resolve("render").toString(), folder.toString())
        .ok();

    for (String overlay : List.of("base", "laptop")) {
      for (String file : List.of("resources.yaml", "settings.env")) {
        assertThat(FOLDERS.resolve(overlay).resolve(file))
            .as("run deploy/kubernetes/render")
            .hasSameTextualContentAs(folder.resolve(overlay).resolve(file));
      }
      assertThat(overlays.get(overlay).all(Secret.class)).isEmpty();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"base", "laptop", "defaults", "128", "options"})
  void everyKindAndFieldIsKnown(String overlay) throws IllegalAccessException {
    KubernetesManifests manifests = overlays.get(overlay);

    assertThat(manifests.all(GenericKubernetesResource.class))
        .extracting(GenericKubernetesResource::getKind)
        .isSubsetOf("ServiceMonitor", "PrometheusRule");
    assertThat(
            unknownFields(
                manifests.resources().stream()
                    .filter(each -> !(each instanceof GenericKubernetesResource))
                    .toList()))
        .isEmpty();
    assertThat(manifests.resources())
        .extracting(resource -> resource.getKind())
        .contains("NetworkPolicy");
  }

  @Test
  void theOptionsCarryTheAlertsAndTheDashboardUnchanged() throws IOException {
    KubernetesManifests manifests = overlays.get("options");
    Path monitoring = FOLDERS.resolveSibling("monitoring");

    assertThat(manifests.all(GenericKubernetesResource.class))
        .filteredOn(resource -> resource.getKind().equals("PrometheusRule"))
        .extracting(rule -> rule.getAdditionalProperties().get("spec"))
        .containsExactly(
            new YAMLMapper().readValue(monitoring.resolve("alerts.yaml").toFile(), Object.class));
    assertThat(manifests.named(ConfigMap.class, "onefold-grafana").getData().get("onefold.json"))
        .isEqualToIgnoringNewLines(Files.readString(monitoring.resolve("grafana.json")));
    assertThat(manifests.all(Ingress.class))
        .extracting(
            ingress ->
                ingress
                    .getSpec()
                    .getRules()
                    .get(0)
                    .getHttp()
                    .getPaths()
                    .get(0)
                    .getBackend()
                    .getService()
                    .getName())
        .containsExactlyInAnyOrder("onefold-s3", "onefold-admin");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      storage.pod=4                    | pod
      code=4                           | code
      oracle.pods=2                    | pods
      settings.ONEFOLD_ADMIN_TOKEN=x   | ONEFOLD_ADMIN_TOKEN
      storage.pods=2                   | 3 replicas need as many storage pods
      zones={a,b}                      | 3 replicas need as many zones
      zones={a,b,c,d}                  | 4 zones need as many storage pods
      """)
  void unsoundValuesAreRefused(String values, String message) {
    CommandResult result = helm.release("template", "--kube-version=1.30.0", "--set=" + values);

    assertThat(result.status()).isNotZero();
    assertThat(result.out().substring(result.out().indexOf("Error: "))).contains(message);
  }

  @Test
  void theListedZonesShareThe128PodsEvenly(@TempDir Path folder) throws IOException {
    KubernetesManifests manifests = overlays.get("128");
    Map<String, Integer> pods = new HashMap<>();
    for (KubernetesManifests.Workload workload : manifests.servers()) {
      if (workload.role().equals("storage")) {
        PodLaunch pod = PodLaunch.of(manifests, workload, 0, secrets, folder);
        String zone = pod.settings().zone().orElseThrow();
        assertThat(
                workload
                    .pod()
                    .getSpec()
                    .getAffinity()
                    .getNodeAffinity()
                    .getRequiredDuringSchedulingIgnoredDuringExecution()
                    .getNodeSelectorTerms()
                    .get(0)
                    .getMatchExpressions()
                    .get(0)
                    .getValues())
            .containsExactly(zone);
        assertThat(pod.variables()).containsEntry("ONEFOLD_CODE", "4+2");
        pods.put(zone, workload.replicas());
      }
    }

    assertThat(pods).isEqualTo(Map.of("a", 43, "b", 43, "c", 42));
  }

  @ParameterizedTest
  @ValueSource(strings = {"base", "laptop", "defaults", "128", "options"})
  void everyPodIsConfinedAndCanBeSelected(String overlay) {
    KubernetesManifests manifests = overlays.get(overlay);

    assertThat(manifests.workloads())
        .extracting(KubernetesManifests.Workload::role)
        .containsOnly("storage", "oracle", "gateway", "coordinator", "rollout");
    assertThat(manifests.workloads())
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
            });
    assertThat(manifests.servers())
        .allSatisfy(
            workload -> {
              PodDisruptionBudget budget =
                  manifests.named(PodDisruptionBudget.class, "onefold-" + workload.role());
              Map<String, String> wholeRole = new HashMap<>(workload.selector());
              wholeRole.remove("onefold-zone");
              assertThat(budget.getSpec().getSelector().getMatchLabels()).isEqualTo(wholeRole);
              assertThat(budget.getSpec().getMaxUnavailable().getIntVal()).isOne();
            });
    assertThat(manifests.all(Service.class))
        .allSatisfy(
            service ->
                assertThat(manifests.servers())
                    .anyMatch(
                        workload ->
                            workload
                                .selector()
                                .entrySet()
                                .containsAll(service.getSpec().getSelector().entrySet())));
  }

  @ParameterizedTest
  @CsvSource({"base, 128, 3", "laptop, 3, 1", "defaults, 3, 3", "128, 128, 3", "options, 3, 3"})
  void podsHaveSoundSettingsAndFindEachOtherBeforeTheyAreReady(
      String overlay, int nodes, int oracles, @TempDir Path folder) throws IOException {
    KubernetesManifests manifests = overlays.get(overlay);
    List<ServerSettings> all = new ArrayList<>();
    for (KubernetesManifests.Workload workload : manifests.servers()) {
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
              assertThat(set.getSpec().getUpdateStrategy().getType()).isEqualTo("OnDelete");
              assertThat(service.getSpec().getClusterIP()).isEqualTo("None");
              assertThat(service.getSpec().getPublishNotReadyAddresses()).isTrue();
            });
  }

  @Test
  void processesStartedFromTheChartStoreAnObject(@TempDir Path folder) throws IOException {
    KubernetesManifests manifests =
        KubernetesManifests.ofChart(
            helm,
            Helm.VALUES_128,
            "--set=zones={a,b,c},storage.pods=3,oracle.pods=1,gateway.pods=1,coordinator.pods=1",
            "--set=https.admin=true,encryption.enabled=true,buckets={logs}");
    Path authority =
        Files.writeString(folder.resolve("ca.crt"), secret(manifests, "onefold-https", "ca.crt"));
    Map<String, TestPorts> ports = new HashMap<>();
    Map<PodLaunch, ChildProcess> running = new HashMap<>();
    try {
      for (KubernetesManifests.Workload workload : manifests.servers()) {
        PodLaunch pod = PodLaunch.of(manifests, workload, 0, manifests, folder);
        running.put(pod, startOnLoopback(pod, ports, folder));
      }
      running.forEach(
          (pod, child) -> {
            HTTPGetAction probe = pod.container().getReadinessProbe().getHttpGet();
            assertThat(probe.getScheme()).isEqualTo("HTTPS");
            child.awaitReady(
                HttpTestClient.https(ports.get(pod.name()).admin(), authority, Map.of()),
                probe.getPath());
          });

      TestPorts gateway = ports.get("onefold-gateway-0");
      SignedS3Client.roundTrip(gateway.s3(), secret(manifests, "onefold-keys", "secret-key"));

      String token = secret(manifests, "onefold-admin", "token");
      AdminTestClient admin =
          new AdminTestClient(
              HttpTestClient.https(
                  gateway.admin(), authority, Map.of("Authorization", "Bearer " + token)));
      assertThat(admin.stats().nodes())
          .allMatch(node -> node.extents() > 0)
          .extracting(ClusterStats.Node::zone)
          .containsExactlyInAnyOrder("a", "b", "c");
      assertThat(admin.get("/buckets").toString()).contains("logs");
      assertThat(admin.get("/redundancy").path("code").asText()).isEqualTo("4+2");
      await().atMost(Duration.ofMinutes(1)).untilAsserted(() -> admin.get("/dedup"));
    } finally {
      running.values().forEach(ChildProcess::close);
    }
  }

  private static String secret(KubernetesManifests manifests, String name, String key) {
    return new String(
        Base64.getDecoder().decode(manifests.named(Secret.class, name).getData().get(key)), UTF_8);
  }

  /** Replaces hosts and ports. */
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
