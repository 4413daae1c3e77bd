package io.onefold.systemtest.deploy;

import static java.util.Objects.requireNonNull;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.PodTemplateSpec;
import io.fabric8.kubernetes.api.model.apps.Deployment;
import io.fabric8.kubernetes.api.model.apps.StatefulSet;
import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** What Helm makes of the chart, or Kustomize of a folder, in Kubernetes's own types. */
record KubernetesManifests(List<HasMetadata> resources) {
  /** A StatefulSet or a Deployment. */
  record Workload(
      String name,
      int replicas,
      PodTemplateSpec pod,
      Map<String, String> selector,
      List<String> claims) {
    String role() {
      return requireNonNull(selector.get("app.kubernetes.io/component"));
    }
  }

  static KubernetesManifests ofChart(Helm helm, String... flags) {
    String[] all =
        Stream.concat(Stream.of("--kube-version=1.30.0"), Stream.of(flags)).toArray(String[]::new);
    String output = helm.release("template", all).ok();
    // Helm's notes on its standard error come before the first document.
    return parse(output.substring(output.indexOf("---\n") + "---\n".length()));
  }

  static KubernetesManifests ofFolder(Helm helm, Path folder) throws IOException {
    Path rendered = helm.scratch().resolve(folder.getFileName() + ".yaml");
    helm.run("kubectl", "kustomize", folder.toString(), "--output", rendered.toString()).ok();
    return parse(Files.readString(rendered));
  }

  private static KubernetesManifests parse(String documents) {
    KubernetesSerialization yaml = new KubernetesSerialization();
    return new KubernetesManifests(
        Stream.of(documents.split("\n---\n", -1)).<HasMetadata>map(yaml::unmarshal).toList());
  }

  /** The workloads that run {@code onefold serve}. */
  List<Workload> servers() {
    return workloads().stream().filter(workload -> !workload.role().equals("rollout")).toList();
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
