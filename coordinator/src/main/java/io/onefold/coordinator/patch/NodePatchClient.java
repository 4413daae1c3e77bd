package io.onefold.coordinator.patch;

import static java.util.Objects.requireNonNull;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.PatchDescriptor;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ExtentRange;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.DataRequest;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Has the nodes make, expand and verify patches, in parallel. Calls block. Confined to the run's
 * thread.
 */
record NodePatchClient(PatchContext context) {
  private static final Logger LOG = LoggerFactory.getLogger(NodePatchClient.class);
  private static final int MAX_PARALLELISM = 32;
  private static final int PARALLELISM_PER_PROCESS = 3;
  private static final int MAX_NODES_TRIED = 8;

  /**
   * Has nodes work on the items in parallel. An item goes to its next node if one is unavailable,
   * as one without the data key is. An item that fails is left out of the result.
   */
  <T, R> Map<T, R> callEach(
      List<T> items, Function<T, List<NodeId>> nodes, Function<T, DataRequest<R>> request) {
    Map<T, R> answers = Collections.synchronizedMap(new IdentityHashMap<>());
    context
        .cluster()
        .sumOver(
            items,
            Math.min(MAX_PARALLELISM, PARALLELISM_PER_PROCESS * oneNodeOfEachProcess().size()),
            item -> {
              for (NodeId node : nodes.apply(item)) {
                try {
                  answers.put(item, context.cluster().nodes().call(node, request.apply(item)));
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
        context.bases(
            patches.stream()
                .flatMap(entry -> entry.patch().orElseThrow().baseFingerprints().stream())
                .toList());
    bases.values().removeIf(base -> !context.isInReach(base.extent()));
    List<NodeId> others = oneNodeOfEachProcess();
    Map<Fingerprint, R> answers = new HashMap<>();
    callEach(
            patches.stream()
                .filter(
                    entry ->
                        context.isInReach(entry)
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
    PatchDescriptor patch = entry.patch().orElseThrow();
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
    context.cluster().directory().topology().nodes().values().stream()
        .filter(node -> context.fanOut().present().contains(node.id()))
        .forEach(node -> byProcess.putIfAbsent(node.member().process(), node.id()));
    return List.copyOf(byProcess.values());
  }
}
