package io.onefold.coordinator.patch;

import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.coordinator.run.RunSupervisor;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.HintRequest;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.topology.Topology;
import java.util.Collection;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What one run's work on patches uses. Confined to the run's thread.
 *
 * @param dryRunId {@link HintRequest#REAL} unless the run is an estimate
 */
public record PatchContext(
    ClusterContext cluster,
    NodeFanOut fanOut,
    PatchExecutor executor,
    RunSupervisor supervisor,
    long dryRunId) {
  private static final Logger LOG = LoggerFactory.getLogger(PatchContext.class);
  private static final int MAX_PARALLELISM = 32;
  private static final int PARALLELISM_PER_PROCESS = 3;

  boolean isDryRun() {
    return dryRunId != HintRequest.REAL;
  }

  Catalog catalog() {
    return cluster.catalog();
  }

  /** The hidden entries of those of the extents that are bases. */
  Map<Fingerprint, ManifestEntry> bases(Collection<Fingerprint> extents) {
    return cluster.basesAmong(extents);
  }

  /** Whether all the entry's nodes take part in the run. */
  boolean isInReach(Extent entry) {
    return fanOut.present().containsAll(entry.nodes());
  }

  /**
   * The nodes for a new form of an extent: those that hold it now, as far as they can. Empty while
   * too few zones are up.
   */
  Optional<List<NodeId>> targetsFor(List<NodeId> holders) {
    Topology topology = cluster.directory().topology();
    Map<String, NodeId> byDomain = new LinkedHashMap<>();
    Stream.concat(holders.stream(), fanOut.present().stream())
        .filter(fanOut.present()::contains)
        .flatMap(node -> Stream.ofNullable(topology.nodes().get(node)))
        .filter(node -> node.takesWrites() && node.report().orElseThrow().roomForMoves() > 0)
        .forEach(node -> byDomain.putIfAbsent(node.member().domain(), node.id()));
    int replicas = topology.cluster().replicas();
    return byDomain.size() < replicas
        ? Optional.empty()
        : Optional.of(byDomain.values().stream().limit(replicas).toList());
  }

  /**
   * Has nodes work on the items in parallel. An item whose node refuses is left out of the result.
   */
  <T, R> Map<T, R> callEach(
      List<T> items, Function<T, NodeId> node, Function<T, DataRequest<R>> request) {
    long processes =
        cluster.directory().topology().nodes().values().stream()
            .map(status -> status.member().process())
            .distinct()
            .count();
    Map<T, R> answers = Collections.synchronizedMap(new IdentityHashMap<>());
    cluster.sumOver(
        items,
        (int) Math.min(MAX_PARALLELISM, PARALLELISM_PER_PROCESS * processes),
        item -> {
          try {
            answers.put(item, cluster.nodes().call(node.apply(item), request.apply(item)));
            return 1;
          } catch (Refusal refusal) {
            LOG.info(
                "node {} could not work on a patch: {}", node.apply(item), refusal.getMessage());
            return 0;
          }
        });
    return answers;
  }

  /** Makes the next run consider these copies again. A dry run leaves them. */
  void retryNextRun(Collection<NodeCopy> copies) {
    if (!isDryRun()) {
      fanOut.askInBatches(
          NodeCopy.keysByNode(copies), ControlRequest.MAX_ITEMS, HintRequest.Restamp::new);
    }
  }

  /** How many extents one batch may change: about a second's worth under the run's limit. */
  int batchSize(int most) {
    long limit = supervisor.limit().movesPerSecond();
    return (int) (limit == 0 ? most : Math.min(most, limit));
  }
}
