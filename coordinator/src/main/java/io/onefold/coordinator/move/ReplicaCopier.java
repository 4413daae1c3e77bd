package io.onefold.coordinator.move;

import static java.util.Objects.requireNonNull;

import io.onefold.coordinator.context.BatchSplitter;
import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.manifest.ExtentReference;
import io.onefold.core.manifest.ExtentSource;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.DedupNodeRequest;
import io.onefold.core.node.ReferenceOrCopyRequest;
import io.onefold.core.node.ReferenceOrCopyRequest.ReplicaSpec;
import io.onefold.core.node.ReferenceOrCopyRequest.Replicated;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Has nodes fetch replicas from other nodes' replicas. A copy that fails is left out of the
 * results.
 */
final class ReplicaCopier {
  private record Range(Fingerprint extent, int offset, int length) {}

  private record Slice(ExtentRecipe recipe, Fingerprint fingerprint) {}

  /**
   * The weight limit of one request to a node. A block, a reference or 16 KiB of extent data weighs
   * about 1.
   */
  private static final int MAX_REQUEST_WEIGHT = 8192;

  private static final int BYTES_PER_WEIGHT = 16 << 10;

  private ReplicaCopier() {}

  static PlannedExtentCopy.Results copy(
      NodeFanOut fanOut, List<PlannedExtentCopy> copies, boolean deduplicating) {
    Map<PlannedExtentCopy, Slice> slices = slices(fanOut, copies);
    Map<NodeId, Map<Fingerprint, ReplicaSpec>> specsByNode = new LinkedHashMap<>();
    slices.forEach(
        (copy, slice) ->
            copy.references()
                .forEach(
                    (target, reference) ->
                        specsByNode
                            .computeIfAbsent(target, node -> new LinkedHashMap<>())
                            .computeIfAbsent(
                                slice.fingerprint(),
                                key ->
                                    new ReplicaSpec(
                                        slice.recipe(),
                                        new ArrayList<>(),
                                        copy.part().source().nodes()))
                            .references()
                            .add(reference)));
    Map<NodeId, List<ReplicaSpec>> asked = new LinkedHashMap<>();
    specsByNode.forEach(
        (node, specs) ->
            asked.put(
                node,
                specs.values().stream().flatMap(ReplicaCopier::splitByMessageLimit).toList()));
    Map<NodeId, List<Replicated>> answers =
        fanOut.askInBatches(
            asked,
            MAX_REQUEST_WEIGHT,
            ReplicaCopier::weight,
            batch -> new ReferenceOrCopyRequest.Replicate(batch, deduplicating));

    Set<ExtentReference> taken = takenReferences(asked, answers);
    Map<PlannedExtentCopy, ExtentSource> stored = new HashMap<>();
    slices.forEach(
        (copy, slice) -> {
          if (taken.containsAll(copy.references().values())) {
            stored.put(
                copy, ExtentSource.ofReplicas(slice.fingerprint(), copy.part().target().nodes()));
          }
        });
    return new PlannedExtentCopy.Results(
        stored,
        answers.values().stream().flatMap(List::stream).mapToLong(Replicated::bytesSent).sum());
  }

  /** The recipe of each copy whose source answers. */
  private static Map<PlannedExtentCopy, Slice> slices(
      NodeFanOut fanOut, List<PlannedExtentCopy> copies) {
    Map<Fingerprint, List<NodeId>> holders = new LinkedHashMap<>();
    copies.forEach(
        copy -> holders.put(copy.part().source().extent(), copy.part().source().nodes()));
    Map<Fingerprint, ExtentRecipe> recipes =
        RecipeFetcher.fetch(fanOut, DedupNodeRequest.REAL, holders);
    Map<Range, Slice> byRange = new HashMap<>();
    Map<PlannedExtentCopy, Slice> slices = new LinkedHashMap<>();
    for (PlannedExtentCopy copy : copies) {
      Range range =
          new Range(copy.part().source().extent(), copy.part().offset(), copy.part().length());
      ExtentRecipe whole = recipes.get(range.extent());
      if (whole != null) {
        slices.put(
            copy,
            byRange.computeIfAbsent(
                range,
                key -> {
                  ExtentRecipe piece = whole.slice(range.offset(), range.length());
                  return new Slice(piece, piece.fingerprint());
                }));
      }
    }
    return slices;
  }

  private static Set<ExtentReference> takenReferences(
      Map<NodeId, List<ReplicaSpec>> asked, Map<NodeId, List<Replicated>> answers) {
    Set<ExtentReference> taken = new HashSet<>();
    answers.forEach(
        (node, nodeAnswers) -> {
          Iterator<ReplicaSpec> inOrder = requireNonNull(asked.get(node)).iterator();
          for (Replicated answer : nodeAnswers) {
            for (boolean isTaken : answer.taken()) {
              List<ExtentReference> references = inOrder.next().references();
              taken.addAll(isTaken ? references : List.of());
            }
          }
        });
    return taken;
  }

  private static Stream<ReplicaSpec> splitByMessageLimit(ReplicaSpec spec) {
    return BatchSplitter.of(spec.references(), ControlRequest.MAX_ITEMS).stream()
        .map(references -> new ReplicaSpec(spec.recipe(), references, spec.sources()));
  }

  private static long weight(ReplicaSpec spec) {
    ExtentRecipe recipe = spec.recipe();
    return (long) Math.max(recipe.blocks().size(), recipe.length() / BYTES_PER_WEIGHT)
        + spec.references().size()
        + spec.sources().size();
  }
}
