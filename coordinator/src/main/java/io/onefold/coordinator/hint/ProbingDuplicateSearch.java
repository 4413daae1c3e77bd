package io.onefold.coordinator.hint;

import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.core.admin.DedupHintKind;
import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.DedupNodeRequest;
import io.onefold.core.node.DedupNodeRequest.StampRange;
import io.onefold.core.node.HintKeyRange;
import io.onefold.core.node.PackedHintKeyList;
import io.onefold.core.node.PackedHintKeyList.HintKey;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.Function;

/**
 * Finds duplicates by listing the keys of new extents and probing all nodes for them. Not
 * thread-safe. A node that fails is dropped from the search.
 */
final class ProbingDuplicateSearch implements DuplicateSearch {
  /** The limit on the keys in a step multiplied by the nodes probed. */
  private static final int MAX_PROBES_PER_STEP = 1 << 16;

  private final NodeFanOut fanOut;
  private final Function<NodeId, StampRange> stampRanges;
  private final int extentsPerStep;
  private final HintKeyRange prefixes;

  /** For each node that has more new extents, the stamp to continue from. */
  private final Map<NodeId, Long> cursors = new TreeMap<>();

  ProbingDuplicateSearch(
      NodeFanOut fanOut,
      DedupHintKind hint,
      Function<NodeId, StampRange> stampRanges,
      SearchRange range) {
    this.prefixes = range.keys();
    this.fanOut = fanOut;
    this.stampRanges = stampRanges;
    int keys =
        Math.min(
            ControlRequest.MAX_ITEMS, MAX_PROBES_PER_STEP / Math.max(1, fanOut.present().size()));
    extentsPerStep = hint == DedupHintKind.SIMILARITY ? keys / ExtentRecipe.FEATURES : keys;
    cursors.putAll(range.probeFrom().orElseThrow());
  }

  @Override
  public Optional<SearchRange> rest() {
    return cursors.isEmpty()
        ? Optional.empty()
        : Optional.of(new SearchRange(prefixes, Optional.of(new TreeMap<>(cursors))));
  }

  @Override
  public Optional<Step> next() {
    if (cursors.isEmpty()) {
      return Optional.empty();
    }
    int extentsPerNode = Math.max(1, extentsPerStep / cursors.size());
    Set<NodeHintKey> nodeKeys = new LinkedHashSet<>();
    BiConsumer<NodeId, HintKey> collect = (node, key) -> nodeKeys.add(new NodeHintKey(node, key));
    HintKeyPageReader.readNext(
        fanOut,
        cursors,
        (node, from) ->
            new DedupNodeRequest.ListNewKeys(stampRanges.apply(node), from, extentsPerNode),
        collect);
    long hints = nodeKeys.size();
    PackedHintKeyList keys =
        PackedHintKeyList.of(
            nodeKeys.stream()
                .map(nodeKey -> HintKey.exact(nodeKey.hintKey().key(), false))
                .distinct()
                .toList());
    Map<NodeId, Long> probes = new TreeMap<>();
    fanOut.present().forEach(node -> probes.put(node, 0L));
    while (hints > 0 && !probes.isEmpty()) {
      HintKeyPageReader.readNext(
          fanOut,
          probes,
          (node, from) -> new DedupNodeRequest.Probe(stampRanges.apply(node), keys, from),
          collect);
    }
    return Optional.of(new Step(hints, List.copyOf(nodeKeys)));
  }
}
