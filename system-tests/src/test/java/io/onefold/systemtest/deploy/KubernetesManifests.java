package io.onefold.systemtest.deploy;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.PodTemplateSpec;
import io.fabric8.kubernetes.api.model.apps.Deployment;
import io.fabric8.kubernetes.api.model.apps.StatefulSet;
import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import io.onefold.systemtest.harness.ChildProcess;
import io.onefold.systemtest.harness.ExternalTools;
import io.onefold.systemtest.harness.TestPorts;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** What Kustomize makes of a folder of {@code deploy/kubernetes}, in Kubernetes's own types. */
record KubernetesManifests(List<HasMetadata> resources) {
  /** A StatefulSet or a Deployment. */
  record Workload(
      String name,
      int replicas,
      PodTemplateSpec pod,
      Map<String, String> selector,
      List<String> claims) {}

  static KubernetesManifests render(String overlay, Path scratch) throws IOException {
    // Some builds of kubectl first ask the current cluster for its version, so give it a dummy.
    Path config =
        Files.writeString(
            scratch.resolve("kubeconfig"),
            """
        apiVersion: v1
        kind: Config
        current-context: none
        contexts: [{name: none, context: {cluster: none}}]
        clusters: [{name: none, cluster: {server: "http://127.0.0.1:%d"}}]
        """
                .formatted(TestPorts.free().admin()));
    Path rendered = scratch.resolve(overlay + ".yaml");
    ChildProcess.run(
            scratch,
            Map.of("KUBECONFIG", config.toString(), "HOME", scratch.toString()),
            ExternalTools.find("kubectl"),
            "kustomize",
            Path.of("../deploy/kubernetes", overlay).toAbsolutePath().toString(),
            "--output",
            rendered.toString())
        .ok();
    KubernetesSerialization yaml = new KubernetesSerialization();
    return new KubernetesManifests(
        Stream.of(Files.readString(rendered).split("\n---\n", -1))
            .<HasMetadata>map(yaml::unmarshal)
            .toList());
  }

  <T extends HasMetadata> List<T> all(Class<T> kind) {
    return resources.stream().filter(kind::isInstance).map(kind::cast).toList();
  }

  <T extends HasMetadata> T named(Class<T> kind, String name) {
    return all(kind).stream()
        .filter(each -> each.getMetadata().getName().equals(name))
        .findAny()
        .orElseThrow(() -> new AssertionError("no " + kind.getSimpleName() + " " + name));
  }

  List<Workload> workloads() {
    return Stream.concat(
            all(StatefulSet.class).stream()
                .map(
                    set ->
                        new Workload(
                            set.getMetadata().getName(),
                            set.getSpec().getReplicas(),
                            set.getSpec().getTemplate(),
                            set.getSpec().getSelector().getMatchLabels(),
                            set.getSpec().getVolumeClaimTemplates().stream()
                                .map(claim -> claim.getMetadata().getName())
                                .toList())),
            all(Deployment.class).stream()
                .map(
                    set ->
                        new Workload(
                            set.getMetadata().getName(),
                            set.getSpec().getReplicas(),
                            set.getSpec().getTemplate(),
                            set.getSpec().getSelector().getMatchLabels(),
                            List.of())))
        .toList();
  }
}
