package io.onefold.cli.rollout;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.net.URLEncoder;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/**
 * Reads and changes the pods of one release's StatefulSets. Thread-safe. It fails as {@link
 * KubernetesApi} does. A deletion or an eviction is refused if the pod has changed since it was
 * read.
 */
final class HelmReleasePods {
  private static final String ROLE_LABEL = "app.kubernetes.io/component";
  private static final String LISTED_ZONE_LABEL = "onefold-zone";
  private static final String MACHINE_ZONE_LABEL = "topology.kubernetes.io/zone";

  private final KubernetesApi api;
  private final String pods;
  private final String statefulSets;
  private final String selection;
  private final boolean zonesFromMachines;

  HelmReleasePods(KubernetesApi api, String namespace, String selector, boolean zonesFromMachines) {
    this.api = api;
    this.pods = "/api/v1/namespaces/" + URLEncoder.encode(namespace, UTF_8) + "/pods";
    this.statefulSets =
        "/apis/apps/v1/namespaces/" + URLEncoder.encode(namespace, UTF_8) + "/statefulsets";
    this.selection = "?labelSelector=" + URLEncoder.encode(selector, UTF_8);
    this.zonesFromMachines = zonesFromMachines;
  }

  /** Returns every pod that should exist, by role. Never empty. */
  Map<String, List<ManagedPod>> byRole() {
    // Pods first, so that none is newer than the revision that it is compared with.
    Map<String, JsonNode> existing = new HashMap<>();
    list(pods).forEach(pod -> existing.put(name(pod), pod));
    Map<String, List<ManagedPod>> roles = new TreeMap<>();
    for (JsonNode set : list(statefulSets)) {
      if (set.at("/status/observedGeneration").asLong() < set.at("/metadata/generation").asLong()) {
        throw new Refusal(
            RefusalReason.UNAVAILABLE,
            "Kubernetes has not yet acted on the change of " + name(set));
      }
      List<ManagedPod> role =
          roles.computeIfAbsent(label(set, ROLE_LABEL).orElse(name(set)), key -> new ArrayList<>());
      for (int ordinal = 0; ordinal < set.at("/spec/replicas").asInt(); ordinal++) {
        String name = name(set) + "-" + ordinal;
        JsonNode pod = existing.get(name);
        if (pod == null || pod.path("metadata").has("deletionTimestamp")) {
          role.add(ManagedPod.absent(name));
        } else {
          role.add(describe(pod, set.at("/status/updateRevision").asText()));
        }
      }
    }
    if (roles.isEmpty()) {
      throw new Refusal(RefusalReason.MISSING, "no StatefulSet matches --namespace and --selector");
    }
    return roles;
  }

  void delete(ManagedPod pod) {
    api.send("DELETE", pods + "/" + pod.name(), ifUnchanged(pod));
  }

  /**
   * Evicts the pod if its disruption budget allows, which keeps a rollout and a drain of machines
   * apart.
   */
  void evict(ManagedPod pod) {
    api.send(
        "POST",
        pods + "/" + pod.name() + "/eviction",
        Map.of(
            "apiVersion",
            "policy/v1",
            "kind",
            "Eviction",
            "metadata",
            Map.of("name", pod.name()),
            "deleteOptions",
            ifUnchanged(pod)));
  }

  /**
   * Gives each scheduled storage pod the zone label of its machine, as Kubernetes 1.35 does itself.
   */
  void copyZones() {
    String unlabelled =
        URLEncoder.encode("," + ROLE_LABEL + "=storage,!" + MACHINE_ZONE_LABEL, UTF_8);
    for (JsonNode pod : api.get(pods + selection + unlabelled).path("items")) {
      String machine = pod.at("/spec/nodeName").asText();
      if (!machine.isEmpty()) {
        label(api.get("/api/v1/nodes/" + machine), MACHINE_ZONE_LABEL)
            .ifPresent(zone -> setZone(pod, zone));
      }
    }
  }

  /** The uid fails the patch if the pod was replaced meanwhile, perhaps on another machine. */
  private void setZone(JsonNode pod, String zone) {
    api.send(
        "PATCH",
        pods + "/" + name(pod),
        Map.of(
            "metadata",
            Map.of(
                "uid",
                pod.at("/metadata/uid").asText(),
                "labels",
                Map.of(MACHINE_ZONE_LABEL, zone))));
  }

  private ManagedPod describe(JsonNode pod, String revision) {
    return new ManagedPod(
        name(pod),
        label(pod, zonesFromMachines ? MACHINE_ZONE_LABEL : LISTED_ZONE_LABEL).orElse(name(pod)),
        !label(pod, "controller-revision-hash").equals(Optional.of(revision)),
        pod.at("/status/containerStatuses")
                .valueStream()
                .anyMatch(container -> container.path("state").has("running"))
            || readySince(pod).isPresent(),
        readySince(pod),
        pod.at("/metadata/resourceVersion").asText());
  }

  private static Optional<Instant> readySince(JsonNode pod) {
    return pod.at("/status/conditions")
        .valueStream()
        .filter(
            condition ->
                condition.path("type").asText().equals("Ready")
                    && condition.path("status").asText().equals("True"))
        .findAny()
        .map(condition -> condition.path("lastTransitionTime"))
        .map(time -> time.isTextual() ? Instant.parse(time.asText()) : Instant.EPOCH);
  }

  private JsonNode list(String path) {
    return api.get(path + selection).path("items");
  }

  private static Map<String, ?> ifUnchanged(ManagedPod pod) {
    return Map.of("preconditions", Map.of("resourceVersion", pod.version()));
  }

  private static String name(JsonNode resource) {
    return resource.at("/metadata/name").asText();
  }

  private static Optional<String> label(JsonNode resource, String key) {
    return Optional.ofNullable(resource.at("/metadata/labels").path(key).textValue());
  }
}
