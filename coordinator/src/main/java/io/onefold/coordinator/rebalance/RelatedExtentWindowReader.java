package io.onefold.coordinator.rebalance;

import io.onefold.coordinator.context.BatchSplitter;
import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.plan.PlannedMove;
import io.onefold.core.admin.DedupHintKind;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.DedupNodeRequest;
import io.onefold.core.node.ExtentOutline;
import io.onefold.core.node.ExtentOutline.BlockSummary;
import io.onefold.core.node.PackedHintKeyList;
import io.onefold.core.node.PackedHintKeyList.HintKey;
import io.onefold.core.node.ReferenceOrCopyRequest;
import io.onefold.core.node.ReferenceOrCopyRequest.HeldReference;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Reads a node's extents in windows of bounded size, each of which holds the extents that share
 * blocks, as far as they can be found.
 *
 * <p>It takes a few extents in the order of their references. If the node counts more users of a
 * block than the window holds, it looks the block up among the similarity features, and adds the
 * extents that it finds. A user that it misses still shows in the node's count, so no move looks
 * cheaper than it is.
 *
 * <p>Not thread-safe. If the node fails, the windows end early.
 */
final class RelatedExtentWindowReader {
  /**
   * A block weighs 1 in a window. This bounds the coordinator's memory, at about the size of a
   * run's window.
   */
  static final int MAX_WEIGHT = 300_000;

  private static final int COPY_WEIGHT = 4;
  private static final int REFERENCE_WEIGHT = 4;

  /** A window is filled in about this many steps, so that the last leaves few groups incomplete. */
  private static final int STEPS = 64;

  private static final int TYPICAL_BLOCK_BYTES = 8 << 10;
  private static final int SEEN_BITS = 1 << 26;
  private static final DedupNodeRequest.StampRange ALL_FEATURES =
      new DedupNodeRequest.StampRange(
          DedupNodeRequest.REAL, DedupHintKind.SIMILARITY, 0, Long.MAX_VALUE);

  private final ClusterContext context;
  private final RebalancePassContext pass;
  private final NodeId node;
  private final int maxWeight;

  /**
   * The extents of earlier windows, by hash. It is cleared while it is still sparse, so it rarely
   * hides a new one.
   */
  private final BitSet seen = new BitSet();

  private int seenCount;

  private final Deque<HeldReference> references = new ArrayDeque<>();
  private Optional<UniqueName> nextPage = Optional.of(UniqueName.FIRST);

  private final Set<Long> asked = new HashSet<>();
  private final List<ExtentOutline> outlines = new ArrayList<>();

  /** For each shared block, how many of its users are outside the window. */
  private final Map<Long, Long> usersOutside = new HashMap<>();

  private final List<Long> unprobedBlocks = new ArrayList<>();
  private long weight;

  RelatedExtentWindowReader(
      ClusterContext context, RebalancePassContext pass, NodeId node, int maxWeight) {
    this.context = context;
    this.pass = pass;
    this.node = node;
    this.maxWeight = maxWeight;
  }

  boolean hasNext() {
    if (references.isEmpty() && nextPage.isPresent()) {
      references.addAll(
          ask(new ReferenceOrCopyRequest.ListHeld(nextPage.get(), ControlRequest.MAX_ITEMS))
              .orElse(List.of()));
      nextPage =
          Optional.ofNullable(references.peekLast())
              .map(last -> last.reference().name().successor());
    }
    return !references.isEmpty();
  }

  /** Returns those copies of the next window that can move. */
  List<MovableCopy> next() {
    while (weight < maxWeight && hasNext()) {
      for (List<Long> extents = takeSeeds();
          !extents.isEmpty() && weight < maxWeight;
          extents = findSharers()) {
        add(extents);
      }
      pass.checkPauseAndCancel();
    }
    List<MovableCopy> copies =
        BatchSplitter.byWeight(outlines, ControlRequest.MAX_ITEMS / 2, ExtentOutline::references)
            .stream()
            .flatMap(this::withEntries)
            .toList();
    asked.clear();
    outlines.clear();
    usersOutside.clear();
    unprobedBlocks.clear();
    weight = 0;
    return copies;
  }

  private List<Long> takeSeeds() {
    Set<Long> seeds = new LinkedHashSet<>();
    long expectedWeight = 0;
    while (!references.isEmpty() && expectedWeight * STEPS < maxWeight) {
      HeldReference held = references.remove();
      long extent = held.extent().prefix();
      if (!seen.get(bitOf(extent)) && seeds.add(extent)) {
        expectedWeight += COPY_WEIGHT + REFERENCE_WEIGHT + held.length() / TYPICAL_BLOCK_BYTES;
      }
    }
    return List.copyOf(seeds);
  }

  private void add(List<Long> extents) {
    for (List<Long> batch :
        BatchSplitter.of(
            extents.stream().filter(asked::add).toList(), DedupNodeRequest.MAX_OUTLINES)) {
      if (weight < maxWeight) {
        ask(new DedupNodeRequest.GetOutlines(DedupNodeRequest.REAL, batch))
            .orElse(List.of())
            .forEach(this::add);
      }
    }
  }

  private void add(ExtentOutline outline) {
    markSeen(outline.extent().prefix());
    weight += COPY_WEIGHT;
    if (outline.references() > PlannedMove.MOST_REFERENCES) {
      return;
    }
    outlines.add(outline);
    List<BlockSummary> blocks = outline.blocks();
    weight += blocks.size() + REFERENCE_WEIGHT * outline.references();
    for (BlockSummary block : new LinkedHashSet<>(blocks)) {
      if (block.uses() > 1) {
        if (usersOutside.putIfAbsent(block.prefix(), block.uses()) == null) {
          unprobedBlocks.add(block.prefix());
        }
        usersOutside.merge(block.prefix(), -1L, Long::sum);
      }
    }
  }

  /** Returns extents that have, as a feature, a block with users outside the window. */
  private List<Long> findSharers() {
    List<HintKey> keys =
        unprobedBlocks.stream()
            .filter(block -> usersOutside.getOrDefault(block, 0L) > 0)
            .map(block -> HintKey.exact(block, false))
            .toList();
    unprobedBlocks.clear();
    Set<Long> found = new LinkedHashSet<>();
    for (List<HintKey> batch : BatchSplitter.of(keys, ControlRequest.MAX_ITEMS)) {
      Optional<Long> from = Optional.of(0L);
      while (from.isPresent() && found.size() < maxWeight / COPY_WEIGHT) {
        Optional<DedupNodeRequest.KeyPage> page =
            ask(new DedupNodeRequest.Probe(ALL_FEATURES, PackedHintKeyList.of(batch), from.get()));
        page.ifPresent(
            matches -> matches.keys().unpack().forEach(match -> found.add(match.extent())));
        from = page.flatMap(DedupNodeRequest.KeyPage::next);
      }
    }
    return List.copyOf(found);
  }

  /**
   * Leaves out a copy that no entry names as a replica, such as a fragment, or one of an upload in
   * progress.
   */
  private Stream<MovableCopy> withEntries(List<ExtentOutline> batch) {
    List<ExtentPosition> positions =
        ask(
                new ReferenceOrCopyRequest.ListHeldOn(
                    batch.stream().map(ExtentOutline::extent).toList(), UniqueName.FIRST))
            .orElse(List.of())
            .stream()
            .map(held -> held.reference().position())
            .distinct()
            .toList();
    Map<Fingerprint, List<ManifestEntry>> entries =
        context.entriesAt(positions).stream()
            .filter(
                entry -> entry.extent().stripe().isEmpty() && entry.extent().nodes().contains(node))
            .collect(Collectors.groupingBy(entry -> entry.extent().fingerprint()));
    return batch.stream()
        .map(outline -> new MovableCopy(outline, entries.getOrDefault(outline.extent(), List.of())))
        .filter(copy -> !copy.entries().isEmpty());
  }

  private void markSeen(long extent) {
    if (++seenCount > SEEN_BITS / 16) {
      seen.clear();
      seenCount = 0;
    }
    seen.set(bitOf(extent));
  }

  private static int bitOf(long extent) {
    return (int) (extent & (SEEN_BITS - 1));
  }

  private <R> Optional<R> ask(ControlRequest<R> request) {
    return Optional.ofNullable(pass.fanOut().ask(List.of(node), only -> request).get(node));
  }
}
