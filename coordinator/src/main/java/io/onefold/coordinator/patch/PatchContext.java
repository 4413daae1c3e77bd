package io.onefold.coordinator.patch;

import static java.util.Objects.requireNonNull;

import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.coordinator.run.RunSupervisor;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.Patch;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ExtentRange;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.HintRequest;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.topology.Topology;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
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
  private static final int MAX_NODES_TRIED = 8;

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
   * Has nodes work on the items in parallel. An item goes to its next node if one is unavailable,
   * as one without the data key is. An item that fails is left out of the result.
   */
  <T, R> Map<T, R> callEach(
      List<T> items, Function<T, List<NodeId>> nodes, Function<T, DataRequest<R>> request) {
    Map<T, R> answers = Collections.synchronizedMap(new IdentityHashMap<>());
    cluster.sumOver(
        items,
        Math.min(MAX_PARALLELISM, PARALLELISM_PER_PROCESS * oneNodeOfEachProcess().size()),
        item -> {
          for (NodeId node : nodes.apply(item)) {
            try {
              answers.put(item, cluster.nodes().call(node, request.apply(item)));
              return 1;
            } catch (Refusal refusal) {
              LOG.info("node {} could not work on a patch: {}", node, refusal.getMessage());
              if (refusal.reason() != RefusalReason.UNAVAILABLE) {
                break;
              }
            }
          }
          return 0;
        });
    return answers;
  }

  /**
   * Has nodes apply each of these patches to its bases, and returns the answers by the patch's key.
   * A patch is left out if it does not give its original, or if it or a base is on a node that is
   * away.
   */
  <R> Map<Fingerprint, R> applyEach(
      Collection<Extent> patches, Function<DataRequest.ExpandPatch, DataRequest<R>> request) {
    Map<Fingerprint, ManifestEntry> bases =
        bases(
            patches.stream()
                .flatMap(entry -> entry.patch().orElseThrow().baseFingerprints().stream())
                .toList());
    bases.values().removeIf(base -> !isInReach(base.extent()));
    List<NodeId> others = oneNodeOfEachProcess();
    Map<Fingerprint, R> answers = new HashMap<>();
    callEach(
            patches.stream()
                .filter(
                    entry ->
                        isInReach(entry)
                            && bases
                                .keySet()
                                .containsAll(entry.patch().orElseThrow().baseFingerprints()))
                .toList(),
            entry ->
                Stream.concat(Stream.of(entry.nodes().get(0)), others.stream())
                    .distinct()
                    .limit(MAX_NODES_TRIED)
                    .toList(),
            entry -> request.apply(expansionOf(entry, bases)))
        .forEach((entry, answer) -> answers.put(entry.fingerprint(), answer));
    return answers;
  }

  private static DataRequest.ExpandPatch expansionOf(
      Extent entry, Map<Fingerprint, ManifestEntry> bases) {
    Patch patch = entry.patch().orElseThrow();
    return new DataRequest.ExpandPatch(
        patch,
        entry.source(),
        patch.bases().stream()
            .map(
                range ->
                    new ExtentRange(
                        requireNonNull(bases.get(range.base())).extent().source(),
                        range.offset(),
                        range.length()))
            .toList());
  }

  private List<NodeId> oneNodeOfEachProcess() {
    Map<Long, NodeId> byProcess = new LinkedHashMap<>();
    cluster.directory().topology().nodes().values().stream()
        .filter(node -> fanOut.present().contains(node.id()))
        .forEach(node -> byProcess.putIfAbsent(node.member().process(), node.id()));
    return List.copyOf(byProcess.values());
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
    return (int) supervisor.limit().capMoves(most);
  }
}
