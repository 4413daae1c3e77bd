package io.onefold.coordinator.patch;

import io.onefold.coordinator.context.BatchSplitter;
import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.coordinator.hint.DuplicateSearch;
import io.onefold.coordinator.hint.HintKeyPageReader;
import io.onefold.core.admin.DedupHintKind;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.DedupNodeRequest;
import io.onefold.core.node.PackedHintKeyList;
import io.onefold.core.node.PackedHintKeyList.HintKey;
import io.onefold.core.patch.BaseChooser;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Function;

/**
 * Finds the bases to try for the extents of one window: among what the nodes have sketched, and
 * among the window's own extents that stayed plain. Not thread-safe. A node that fails is left out.
 */
final class BaseSearch {
  /**
   * A feature that more extents share is a poor sign of resemblance, and only that many are kept.
   */
  private static final int MAX_EXTENTS_PER_FEATURE = 16;

  private static final int MAX_REFERENCES_LOOKED_UP = 8;

  /** A choice is made again if it included extents that turned out to be unusable. */
  private static final int MAX_ROUNDS = 3;

  private final PatchContext context;
  private final DedupNodeRequest.StampRange range;

  /** By feature: the prefixes of the extents that have it. */
  private final Map<Long, List<Long>> extentsByFeature = new HashMap<>();

  /** By prefix: the nodes that reported the extent. */
  private final Map<Long, Set<NodeId>> reporters = new HashMap<>();

  /** By prefix, once it has been looked up; empty if it cannot serve. */
  private final Map<Long, Optional<BaseCandidate>> candidates = new HashMap<>();

  /** Asks the nodes for the extents that have any of these features. */
  BaseSearch(PatchContext context, NavigableSet<Long> features) {
    this.context = context;
    this.range =
        new DedupNodeRequest.StampRange(
            context.dryRunId(), DedupHintKind.RESEMBLANCE, 0, Long.MAX_VALUE);
    if (!features.isEmpty()) {
      probe(features, list(features));
    }
  }

  /** Makes an extent of the window a candidate for the later ones. */
  void add(BaseCandidate candidate, List<Long> sketch) {
    long prefix = candidate.fingerprint().prefix();
    candidates.put(prefix, Optional.of(candidate));
    sketch.forEach(feature -> note(feature, prefix));
  }

  /** For each extent, the candidates that are worth a try, which may be none. */
  Map<PatchCandidateExtent, List<BaseCandidate>> choose(List<PatchCandidateExtent> extents) {
    for (int round = 0; round < MAX_ROUNDS; round++) {
      Set<Long> unknown = new LinkedHashSet<>();
      extents.forEach(extent -> unknown.addAll(prefixesFor(extent)));
      unknown.removeAll(candidates.keySet());
      lookUp(unknown);
      if (unknown.stream().allMatch(prefix -> candidate(prefix).isPresent())) {
        break;
      }
    }
    Map<PatchCandidateExtent, List<BaseCandidate>> chosen = new LinkedHashMap<>();
    extents.forEach(
        extent ->
            chosen.put(
                extent,
                prefixesFor(extent).stream()
                    .flatMap(prefix -> candidate(prefix).stream())
                    .toList()));
    return chosen;
  }

  private List<Long> prefixesFor(PatchCandidateExtent extent) {
    return BaseChooser.choose(
        extent.sketch,
        feature ->
            extentsByFeature.getOrDefault(feature, List.of()).stream()
                .filter(prefix -> prefix != extent.fingerprint.prefix())
                .filter(prefix -> !candidates.containsKey(prefix) || candidate(prefix).isPresent())
                .toList());
  }

  private Optional<BaseCandidate> candidate(long prefix) {
    return candidates.getOrDefault(prefix, Optional.empty());
  }

  private void lookUp(Set<Long> prefixes) {
    Map<NodeId, List<Long>> asked = new LinkedHashMap<>();
    for (long prefix : prefixes) {
      candidates.put(prefix, Optional.empty());
      reporters.getOrDefault(prefix, Set.of()).forEach(node -> NodeFanOut.add(asked, node, prefix));
    }
    List<ReplicaOrFragment> copies = ReplicaOrFragment.find(context, asked);
    Map<Fingerprint, ExtentReferenceSummary> users =
        ExtentReferenceSummary.find(context, copies, MAX_REFERENCES_LOOKED_UP);
    Map<Fingerprint, ManifestEntry> bases = context.bases(users.keySet());
    users.forEach(
        (extent, itsUsers) ->
            BaseCandidate.of(
                    extent,
                    Optional.ofNullable(bases.get(extent)).map(ManifestEntry::extent),
                    itsUsers,
                    copies.stream().filter(copy -> copy.extent().equals(extent)).toList())
                .filter(candidate -> context.isInReach(candidate.entry()))
                .ifPresent(candidate -> candidates.put(extent.prefix(), Optional.of(candidate))));
  }

  /**
   * Reads each node's features in order, until that has cost as much as probing it would. Returns
   * where the nodes that have more got to.
   */
  private Map<NodeId, Long> list(NavigableSet<Long> features) {
    Map<NodeId, Long> reached = new TreeMap<>();
    context.fanOut().present().forEach(node -> reached.put(node, features.first()));
    for (int left = features.size() / DuplicateSearch.PROBE_COST;
        left > 0 && !reached.isEmpty();
        left -= ControlRequest.MAX_ITEMS) {
      int limit = Math.min(left, ControlRequest.MAX_ITEMS);
      readPages(reached, features, from -> new DedupNodeRequest.ListAllKeys(range, from, limit));
    }
    return reached;
  }

  private void probe(NavigableSet<Long> features, Map<NodeId, Long> listedUpTo) {
    for (List<Long> batch : BatchSplitter.of(List.copyOf(features), ControlRequest.MAX_ITEMS)) {
      PackedHintKeyList keys =
          PackedHintKeyList.of(
              batch.stream().map(feature -> HintKey.exact(feature, false)).toList());
      Map<NodeId, Long> reached = new TreeMap<>(listedUpTo);
      reached.values().removeIf(from -> from > batch.get(batch.size() - 1));
      while (!reached.isEmpty()) {
        readPages(reached, features, from -> new DedupNodeRequest.Probe(range, keys, from));
      }
    }
  }

  private void readPages(
      Map<NodeId, Long> reached,
      Set<Long> features,
      Function<Long, ControlRequest<DedupNodeRequest.KeyPage>> request) {
    HintKeyPageReader.readNext(
        context.fanOut(),
        reached,
        (node, from) -> request.apply(from),
        (node, key) -> {
          if (features.contains(key.key()) && note(key.key(), key.extent())) {
            reporters.computeIfAbsent(key.extent(), prefix -> new TreeSet<>()).add(node);
          }
        });
  }

  /** Returns whether the extent is now listed under the feature. */
  private boolean note(long feature, long prefix) {
    List<Long> extents = extentsByFeature.computeIfAbsent(feature, key -> new ArrayList<>(1));
    return extents.contains(prefix)
        || (extents.size() < MAX_EXTENTS_PER_FEATURE && extents.add(prefix));
  }
}
