package io.onefold.systemtest.deploy;

import com.fasterxml.jackson.databind.JsonNode;
import io.onefold.cli.rollout.KubernetesApi;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Stands in for the kubelets of a control plane that has none: it reports scheduled pods as ready,
 * and finishes their deletion. It runs no process, and acts only when called. Not thread-safe.
 */
final class SimulatedKubelet {
  /** The pods of an image with this tag start, and never become ready. */
  static final String BROKEN_TAG = "broken";

  private final KubernetesApi api;
  private final String pods;
  private final Set<String> failing = new HashSet<>();

  SimulatedKubelet(KubernetesApi api, String namespace) {
    this.api = api;
    this.pods = "/api/v1/namespaces/" + namespace + "/pods";
  }

  static String name(JsonNode resource) {
    return resource.at("/metadata/name").asText();
  }

  static boolean isReady(JsonNode pod) {
    return !pod.path("metadata").has("deletionTimestamp")
        && pod.at("/status/conditions")
            .valueStream()
            .anyMatch(
                each ->
                    each.path("type").asText().equals("Ready")
                        && each.path("status").asText().equals("True"));
  }

  /** Keeps the pod of this name unready, through any replacement, until it {@link #recover}s. */
  void fail(String pod) {
    failing.add(pod);
  }

  void recover(String pod) {
    failing.remove(pod);
  }

  /** Acts once on each pod, and returns the pods as they were before. */
  List<JsonNode> sync() {
    List<JsonNode> found = api.get(pods).path("items").valueStream().toList();
    for (JsonNode pod : found) {
      try {
        sync(pod);
      } catch (Refusal refusal) {
        if (refusal.reason() != RefusalReason.MISSING
            && refusal.reason() != RefusalReason.CONFLICT) {
          throw refusal;
        }
      }
    }
    return found;
  }

  private void sync(JsonNode pod) {
    String path = pods + "/" + name(pod);
    boolean healthy =
        !failing.contains(name(pod))
            && !pod.at("/spec/containers/0/image").asText().endsWith(":" + BROKEN_TAG);
    if (pod.path("metadata").has("deletionTimestamp")) {
      api.send(
          "DELETE",
          path,
          Map.of(
              "gracePeriodSeconds",
              0,
              "preconditions",
              Map.of("uid", pod.at("/metadata/uid").asText())));
    } else if (pod.path("spec").has("nodeName")
        && (isReady(pod) != healthy || !pod.at("/status/phase").asText().equals("Running"))) {
      String now = Instant.now().truncatedTo(ChronoUnit.SECONDS).toString();
      Map<String, ?> ready =
          Map.of("type", "Ready", "status", healthy ? "True" : "False", "lastTransitionTime", now);
      Map<String, ?> container =
          Map.of(
              "name",
              "onefold",
              "ready",
              healthy,
              "state",
              Map.of("running", Map.of("startedAt", now)));
      api.send(
          "PATCH",
          path + "/status",
          Map.of(
              "metadata", Map.of("resourceVersion", pod.at("/metadata/resourceVersion").asText()),
              "status",
                  Map.of(
                      "phase",
                      "Running",
                      "conditions",
                      List.of(ready),
                      "containerStatuses",
                      List.of(container))));
    }
  }
}
