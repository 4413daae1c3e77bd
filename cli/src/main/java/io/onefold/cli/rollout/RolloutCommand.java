package io.onefold.cli.rollout;

import io.onefold.cli.input.DurationConverter;
import io.onefold.cli.input.InputErrors;
import io.onefold.cli.input.UrlParser;
import io.onefold.cli.output.Terminal;
import io.onefold.core.concurrent.Threads;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.net.URI;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/**
 * {@code onefold rollout}: carries out the steps of {@link RolloutPlanner}. It keeps no state, so
 * it may be stopped at any time, and two may run at once. It outlasts an API server that is away,
 * and fails if it lacks a permission.
 */
@Command(
    name = "rollout",
    sortOptions = false,
    showDefaultValues = true,
    description = "Replace outdated storage and oracle pods on Kubernetes, one at a time.",
    footer =
        "%nThe Helm chart runs this in a pod. From elsewhere, start 'kubectl proxy' and give its --api-url.")
@SuppressWarnings("NullAway.Init") // Picocli sets every field that is required or has a default.
public final class RolloutCommand implements Runnable {
  private static final Path POD_CREDENTIALS =
      Path.of("/var/run/secrets/kubernetes.io/serviceaccount");
  private static final Duration BUSY_INTERVAL = Duration.ofSeconds(1);
  private static final Duration IDLE_INTERVAL = Duration.ofSeconds(10);

  @Option(
      names = "--namespace",
      paramLabel = "NAME",
      required = true,
      description = "The namespace of the release.")
  String namespace;

  @Option(
      names = "--selector",
      paramLabel = "LABELS",
      defaultValue = "app.kubernetes.io/name=onefold",
      description = "The labels of the release's StatefulSets and pods.")
  String selector;

  @Option(
      names = "--settle",
      paramLabel = "TIME",
      defaultValue = "60s",
      converter = DurationConverter.class,
      description = "How long the other zones must have been ready before a pod is replaced.")
  Duration settle;

  @Option(
      names = "--label-zones",
      description = "Copy each machine's zone label to its storage pods.")
  boolean labelZones;

  @Option(names = "--until-done", description = "Exit once every pod is up to date and ready.")
  boolean untilDone;

  @Option(
      names = "--api-url",
      paramLabel = "URL",
      description = "Kubernetes's API server. In a pod, that of its cluster.")
  @Nullable String apiUrl;

  @Option(
      names = "--credentials",
      paramLabel = "DIR",
      description = "A folder with token and ca.crt. Without --api-url, the pod's own.")
  @Nullable Path credentials;

  private final Terminal terminal;

  /** The latest line about each subject, so that none is repeated. */
  private final Map<String, String> reported = new HashMap<>();

  public RolloutCommand(Terminal terminal) {
    this.terminal = terminal;
  }

  @Override
  public void run() {
    HelmReleasePods pods = new HelmReleasePods(api(), namespace, selector, labelZones);
    while (true) {
      if (labelZones) {
        attempt(
            "zones",
            () -> {
              pods.copyZones();
              return true;
            });
      }
      boolean finished = attempt("rollout", () -> advanceAll(pods));
      if (finished && untilDone) {
        return;
      }
      Threads.pause(finished ? IDLE_INTERVAL : BUSY_INTERVAL);
    }
  }

  /** Takes one step for each role, and returns whether all are finished. */
  private boolean advanceAll(HelmReleasePods pods) {
    boolean finished = true;
    for (Map.Entry<String, List<ManagedPod>> role : pods.byRole().entrySet()) {
      finished &= attempt(role.getKey(), () -> advance(pods, role.getKey(), role.getValue()));
    }
    return finished;
  }

  private boolean advance(HelmReleasePods pods, String role, List<ManagedPod> members) {
    RolloutStep step = RolloutPlanner.next(members, Clock.systemUTC().instant().minus(settle));
    String left =
        "%d of %d outdated; "
            .formatted(members.stream().filter(ManagedPod::outdated).count(), members.size());
    if (step instanceof RolloutStep.Delete delete) {
      for (ManagedPod pod : delete.pods()) {
        pods.delete(pod);
        report(role, "replacing " + pod.name() + ", which is down");
      }
    } else if (step instanceof RolloutStep.Evict evict) {
      pods.evict(evict.pod());
      report(role, left + "replacing " + evict.pod().name());
    } else if (step instanceof RolloutStep.Await await) {
      report(role, left + "waiting for " + await.condition());
    } else {
      report(role, "all " + members.size() + " up to date and ready");
    }
    return step instanceof RolloutStep.Finished;
  }

  /** Returns false, and reports why, if the work is refused for a reason that may pass. */
  private boolean attempt(String subject, BooleanSupplier work) {
    try {
      return work.getAsBoolean();
    } catch (Refusal refusal) {
      if (refusal.reason() == RefusalReason.INVALID) {
        throw refusal;
      }
      report(subject, "will try again: " + refusal.getMessage());
      return false;
    }
  }

  private void report(String subject, String line) {
    if (!line.equals(reported.put(subject, line))) {
      terminal.printLine(subject + ": " + line);
    }
  }

  private KubernetesApi api() {
    if (apiUrl != null) {
      return new KubernetesApi(
          UrlParser.parse("--api-url", apiUrl, 8001), Optional.ofNullable(credentials));
    }
    String host =
        terminal
            .variables()
            .get("KUBERNETES_SERVICE_HOST")
            .orElseThrow(
                () ->
                    InputErrors.invalid(
                        "this is not a pod; start 'kubectl proxy', and give its --api-url"));
    String port = terminal.variables().get("KUBERNETES_SERVICE_PORT").orElse("443");
    URI url = URI.create("https://" + (host.contains(":") ? "[" + host + "]" : host) + ":" + port);
    return new KubernetesApi(
        url, Optional.of(Objects.requireNonNullElse(credentials, POD_CREDENTIALS)));
  }
}
