package io.onefold.coordinator.repair;

import io.onefold.coordinator.move.EntryRewriter;
import io.onefold.core.admin.JobResult;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.NodeId;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;

/** Counts what repair moves off each node that a job is draining. Thread-safe. */
final class DrainTally {
  private static final JobResult.Drained NOTHING = new JobResult.Drained(0, 0);

  private final Map<NodeId, JobResult.Drained> drained = new ConcurrentHashMap<>();

  void start(NodeId node) {
    drained.put(node, NOTHING);
  }

  /** Stops counting for a node, and returns its totals. */
  JobResult.Drained finish(NodeId node) {
    return Objects.requireNonNullElse(drained.remove(node), NOTHING);
  }

  /** A batch's bytes are shared out by extents, since it may serve several nodes. */
  void count(List<ManifestEntry> entries, EntryRewriter.Outcome outcome) {
    drained.replaceAll(
        (node, sum) -> {
          long own =
              entries.stream()
                  .filter(
                      entry ->
                          entry.extent().nodes().contains(node)
                              && outcome.rewritten().contains(entry.position()))
                  .count();
          long sent = outcome.bytesSent() * own / Math.max(1, outcome.rewritten().size());
          return new JobResult.Drained(sum.extentsMoved() + own, sum.bytesSent() + sent);
        });
  }
}
