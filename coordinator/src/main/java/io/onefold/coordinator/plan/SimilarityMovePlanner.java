package io.onefold.coordinator.plan;

import static java.util.Comparator.comparingInt;
import static java.util.stream.Collectors.groupingBy;

import io.onefold.coordinator.plan.PlacementModel.Block;
import io.onefold.coordinator.plan.PlacementModel.Cost;
import io.onefold.coordinator.plan.PlacementModel.ReplicaSet;
import io.onefold.coordinator.plan.PlacementModel.Segment;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.ExtentOutline;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Plans moves that place overlapping extents on the nodes that already hold their blocks, and cuts
 * an extent into pieces if its blocks are on several nodes.
 *
 * <p>Improving one extent at a time gets stuck in local minima: if two copies of a block are each
 * shared by two extents, no single move frees either. So the planner removes all new extents from
 * the model and places them again one by one, and then tries to improve each extent's placement for
 * a few rounds. A plan is accepted only if it lowers the stored bytes, so nothing moves back and
 * forth between runs.
 *
 * <p>{@link #plan} does no I/O and keeps no state between calls.
 */
public final class SimilarityMovePlanner {
  /** A node's copy of an extent, and whether it is new in this run. */
  public record Copy(NodeId node, ExtentOutline outline, boolean isNew) {}

  /** All copies of one extent, which move together. */
  private static final class WindowExtent {
    final List<Copy> copies;
    final List<NodeId> holders;
    final List<Block> blocks;
    final List<Segment> original;
    List<Segment> layout;

    WindowExtent(List<Copy> copies, List<Block> blocks, PlacementModel model) {
      this.copies = copies;
      this.holders = copies.stream().map(Copy::node).toList();
      this.blocks = blocks;
      this.original = List.of(new Segment(blocks, model.replicaSet(holders)));
      this.layout = original;
    }

    int length() {
      return original.get(0).length();
    }

    long references(Collection<NodeId> on) {
      return copies.stream()
          .filter(copy -> on.contains(copy.node()))
          .mapToLong(copy -> copy.outline().references())
          .sum();
    }
  }

  private static final int ROUNDS = 3;

  /** A move must save this share of its extent. */
  private static final double MIN_GAIN = 0.02;

  /**
   * A cut must save this many bytes per replica, to pay for its rows in the index and the catalog
   * and for one more read.
   */
  private static final int CUT_BYTES = 4 << 10;

  /** What a shorter run of blocks would save, a patch saves too. */
  private static final int PATCHABLE_CUT_BYTES = 64 << 10;

  private static final int CUT_BYTES_PER_REFERENCE = 512;

  /** More than any placement costs, but finite, so that zero cuts cost nothing. */
  private static final double PROHIBITIVE_PRICE = 1e15;

  /** Tried in order, until a plan frees more bytes than it sends. */
  private static final List<Double> SENDING_PRICES = List.of(0.05, 0.3, 1.0);

  private final CutProtectedExtents limits;
  private final NodeLoads loads;
  private final PlacementModel model;
  private final List<WindowExtent> extents;

  private SimilarityMovePlanner(
      List<Copy> window, CutProtectedExtents limits, NodeLoads loads, double sendingPrice) {
    this.limits = limits;
    this.loads = loads;
    this.model = new PlacementModel(loads, sendingPrice);
    Map<Long, Block> blocks = new HashMap<>();
    this.extents =
        window.stream()
            .filter(copy -> loads.has(copy.node()))
            .collect(
                groupingBy(
                    copy -> copy.outline().extent(), LinkedHashMap::new, Collectors.toList()))
            .values()
            .stream()
            .map(copies -> addToModel(copies, blocks))
            .toList()
            .stream()
            .filter(this::mayMove)
            .sorted(comparingInt(WindowExtent::length).reversed())
            .toList();
  }

  /**
   * {@code loadsSupplier} must return a new instance for each attempt, because planning modifies
   * it.
   */
  public static List<PlannedMove> plan(
      List<Copy> window, CutProtectedExtents limits, Supplier<NodeLoads> loadsSupplier) {
    for (double sendingPrice : SENDING_PRICES) {
      for (boolean rebuild : List.of(true, false)) {
        SimilarityMovePlanner planner =
            new SimilarityMovePlanner(window, limits, loadsSupplier.get(), sendingPrice);
        planner.improve(rebuild);
        long freed = -planner.model.added();
        if (freed > planner.model.sent()
            || planner.extents.stream().allMatch(SimilarityMovePlanner::isUnmoved)) {
          return planner.moves();
        } else if (freed > 0) {
          break;
        }
      }
    }
    return List.of();
  }

  /** Adds an extent to the model. A block's use count includes extents outside the window. */
  private WindowExtent addToModel(List<Copy> copies, Map<Long, Block> blocks) {
    List<Block> extentBlocks = new ArrayList<>();
    for (Copy copy : copies) {
      extentBlocks.clear();
      int node = loads.number(copy.node());
      for (ExtentOutline.BlockSummary summary : copy.outline().blocks()) {
        Block block =
            blocks.computeIfAbsent(
                summary.prefix() ^ ((long) summary.length() << 43),
                key -> new Block(summary.length()));
        extentBlocks.add(block);
        if (!block.originalNodes.has(node)) {
          block.originalNodes.add(node, 1);
          block.nodes.add(node, (int) Math.min(summary.uses(), Integer.MAX_VALUE / 2));
        }
      }
    }
    WindowExtent windowExtent = new WindowExtent(copies, extentBlocks, model);
    new HashSet<>(extentBlocks)
        .forEach(
            block -> block.replicaSets.add(windowExtent.original.get(0).replicaSet().number(), 1));
    return windowExtent;
  }

  private boolean mayMove(WindowExtent windowExtent) {
    return (windowExtent.holders.size() >= loads.replicas()
            || windowExtent.holders.stream().anyMatch(loads::isStripeSet))
        && windowExtent.copies.stream()
            .allMatch(copy -> copy.outline().references() <= PlannedMove.MOST_REFERENCES);
  }

  private void improve(boolean rebuild) {
    if (rebuild) {
      List<WindowExtent> newExtents =
          extents.stream()
              .filter(windowExtent -> windowExtent.copies.stream().anyMatch(Copy::isNew))
              .toList();
      newExtents.forEach(windowExtent -> model.remove(windowExtent.layout));
      newExtents.forEach(this::placeBest);
    }
    for (int round = 0; round < ROUNDS; round++) {
      for (WindowExtent windowExtent : extents) {
        model.remove(windowExtent.layout);
        placeBest(windowExtent);
      }
    }
  }

  private void placeBest(WindowExtent windowExtent) {
    int replicas = loads.replicas();
    double cutPrice = cutPrice(windowExtent);
    Optional<ReplicaSet> current = loads.pickReplicas(windowExtent.holders).map(model::replicaSet);
    Cost originalCost = model.costOf(windowExtent.original);
    List<Segment> best = windowExtent.original;
    double bestPrice = originalCost.price();
    for (List<Segment> layout :
        List.of(
            windowExtent.layout,
            ExtentCutPlanner.cheapest(model, windowExtent.blocks, current, cutPrice))) {
      if (!layout.isEmpty() && !layout.equals(windowExtent.original)) {
        Cost cost = model.costOf(layout);
        double price = cost.price() + cutPrice * (layout.size() - 1);
        if (price < bestPrice
            && originalCost.added() - cost.added() > MIN_GAIN * windowExtent.length() * replicas) {
          best = layout;
          bestPrice = price;
        }
      }
    }
    windowExtent.layout = best;
    model.place(best);
  }

  private double cutPrice(WindowExtent windowExtent) {
    Fingerprint extent = windowExtent.copies.get(0).outline().extent();
    if (limits.bases().contains(extent)) {
      return PROHIBITIVE_PRICE;
    }
    return (limits.patchable().contains(extent) ? PATCHABLE_CUT_BYTES : CUT_BYTES)
            * loads.replicas()
        + CUT_BYTES_PER_REFERENCE * (double) windowExtent.references(windowExtent.holders);
  }

  private static boolean isUnmoved(WindowExtent windowExtent) {
    return windowExtent.layout.equals(windowExtent.original);
  }

  private List<PlannedMove> moves() {
    return extents.stream()
        .filter(windowExtent -> !isUnmoved(windowExtent))
        .map(this::move)
        .toList();
  }

  private PlannedMove move(WindowExtent windowExtent) {
    List<PlannedMove.Piece> pieces = new ArrayList<>();
    int offset = 0;
    long toSend = 0;
    for (Segment segment : windowExtent.layout) {
      int[] nodes = segment.replicaSet().nodes();
      pieces.add(
          new PlannedMove.Piece(
              offset, segment.length(), IntStream.of(nodes).mapToObj(loads::id).toList()));
      offset += segment.length();
      for (Block block : segment.blocks()) {
        toSend +=
            block.length
                * IntStream.of(nodes).filter(node -> !block.originalNodes.has(node)).count();
      }
    }
    List<NodeId> vacated =
        windowExtent.holders.stream()
            .filter(node -> pieces.size() > 1 || !pieces.get(0).targets().contains(node))
            .toList();
    return new PlannedMove(
        windowExtent.copies.get(0).outline().extent(),
        windowExtent.holders,
        vacated,
        windowExtent.references(vacated),
        pieces,
        toSend);
  }
}
