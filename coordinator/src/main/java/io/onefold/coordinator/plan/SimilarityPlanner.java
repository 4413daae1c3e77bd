package io.onefold.coordinator.plan;

import static java.util.Comparator.comparingInt;
import static java.util.stream.Collectors.groupingBy;

import io.onefold.coordinator.plan.PlacementModel.Cost;
import io.onefold.coordinator.plan.PlacementModel.Site;
import io.onefold.coordinator.plan.PlacementModel.Stone;
import io.onefold.coordinator.plan.PlacementModel.Stretch;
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
 * Lays extents that overlap where their blocks already are, and cuts one into pieces where its
 * blocks are on several nodes.
 *
 * <p>Improving one extent at a time gets stuck: two copies of a block that are each shared by two
 * extents gain nothing from any single move. So all new extents are lifted off the board and laid
 * down again in turn, and then each extent is offered a better place a few times. A plan counts
 * only if it lowers the stored bytes, so nothing moves back and forth between runs.
 */
public final class SimilarityPlanner {
  /** A node's copy of an extent, and whether the run has yet to handle it. */
  public record Copy(NodeId node, ExtentOutline outline, boolean fresh) {}

  /** All copies of one extent. Twins move together. */
  private static final class Unit {
    final List<Copy> copies;
    final List<NodeId> holders;
    final List<Stone> stones;
    final List<Stretch> original;
    List<Stretch> layout;

    Unit(List<Copy> copies, List<Stone> stones, PlacementModel model) {
      this.copies = copies;
      this.holders = copies.stream().map(Copy::node).toList();
      this.stones = stones;
      this.original = List.of(new Stretch(stones, model.site(holders)));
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
  private static final double LEAST_GAIN = 0.02;

  /** A cut must save what its rows in the index and the catalog, and one more read, are worth. */
  private static final int CUT_BYTES = 4 << 10;

  private static final int CUT_BYTES_PER_REFERENCE = 512;

  /** Tried in turn, until a plan sends no more than it frees. */
  private static final List<Double> SENDING_PRICES = List.of(0.05, 0.3, 1.0);

  private final NodeLoads loads;
  private final PlacementModel model;
  private final List<Unit> units;

  private SimilarityPlanner(List<Copy> window, NodeLoads loads, double sendingPrice) {
    this.loads = loads;
    this.model = new PlacementModel(loads, sendingPrice);
    Map<Long, Stone> stones = new HashMap<>();
    this.units =
        window.stream()
            .filter(copy -> loads.has(copy.node()))
            .collect(
                groupingBy(
                    copy -> copy.outline().extent(), LinkedHashMap::new, Collectors.toList()))
            .values()
            .stream()
            .map(twins -> survey(twins, stones))
            .toList()
            .stream()
            .filter(this::mayMove)
            .sorted(comparingInt(Unit::length).reversed())
            .toList();
  }

  /** {@code terrain} gives the nodes afresh for each attempt. */
  public static List<PlannedMove> plan(List<Copy> window, Supplier<NodeLoads> terrain) {
    for (double sendingPrice : SENDING_PRICES) {
      for (boolean rebuild : List.of(true, false)) {
        SimilarityPlanner planner = new SimilarityPlanner(window, terrain.get(), sendingPrice);
        planner.improve(rebuild);
        long freed = -planner.model.added();
        if (freed > planner.model.sent()
            || planner.units.stream().allMatch(SimilarityPlanner::stays)) {
          return planner.moves();
        } else if (freed > 0) {
          break;
        }
      }
    }
    return List.of();
  }

  /** Puts an extent on the board. A block's count includes extents outside of the window. */
  private Unit survey(List<Copy> twins, Map<Long, Stone> stones) {
    List<Stone> own = new ArrayList<>();
    for (Copy copy : twins) {
      own.clear();
      int node = loads.number(copy.node());
      for (ExtentOutline.BlockSummary block : copy.outline().blocks()) {
        Stone stone =
            stones.computeIfAbsent(
                block.prefix() ^ ((long) block.length() << 43), key -> new Stone(block.length()));
        own.add(stone);
        if (!stone.held.has(node)) {
          stone.held.add(node, 1);
          stone.nodes.add(node, (int) Math.min(block.uses(), Integer.MAX_VALUE / 2));
        }
      }
    }
    Unit unit = new Unit(twins, own, model);
    new HashSet<>(own).forEach(stone -> stone.sites.add(unit.original.get(0).site().number(), 1));
    return unit;
  }

  private boolean mayMove(Unit unit) {
    return unit.holders.size() >= loads.replicas()
        && unit.copies.stream()
            .allMatch(copy -> copy.outline().references() <= PlannedMove.MOST_REFERENCES);
  }

  private void improve(boolean rebuild) {
    if (rebuild) {
      List<Unit> fresh =
          units.stream().filter(unit -> unit.copies.stream().anyMatch(Copy::fresh)).toList();
      fresh.forEach(unit -> model.lift(unit.layout));
      fresh.forEach(this::layBest);
    }
    for (int round = 0; round < ROUNDS; round++) {
      for (Unit unit : units) {
        model.lift(unit.layout);
        layBest(unit);
      }
    }
  }

  private void layBest(Unit unit) {
    int replicas = loads.replicas();
    double cutPrice =
        CUT_BYTES * replicas + CUT_BYTES_PER_REFERENCE * (double) unit.references(unit.holders);
    Optional<Site> home = loads.pickReplicas(unit.holders).map(model::site);
    Cost staying = model.quote(unit.original);
    List<Stretch> best = unit.original;
    double bestPrice = staying.price();
    for (List<Stretch> layout :
        List.of(unit.layout, ExtentCutPlanner.cheapest(model, unit.stones, home, cutPrice))) {
      if (!layout.isEmpty() && !layout.equals(unit.original)) {
        Cost cost = model.quote(layout);
        double price = cost.price() + cutPrice * (layout.size() - 1);
        if (price < bestPrice
            && staying.added() - cost.added() > LEAST_GAIN * unit.length() * replicas) {
          best = layout;
          bestPrice = price;
        }
      }
    }
    unit.layout = best;
    model.lay(best);
  }

  private static boolean stays(Unit unit) {
    return unit.layout.equals(unit.original);
  }

  private List<PlannedMove> moves() {
    return units.stream().filter(unit -> !stays(unit)).map(this::move).toList();
  }

  private PlannedMove move(Unit unit) {
    List<PlannedMove.Piece> pieces = new ArrayList<>();
    int offset = 0;
    long toSend = 0;
    for (Stretch stretch : unit.layout) {
      int[] nodes = stretch.site().nodes();
      pieces.add(
          new PlannedMove.Piece(
              offset, stretch.length(), IntStream.of(nodes).mapToObj(loads::id).toList()));
      offset += stretch.length();
      for (Stone stone : stretch.stones()) {
        toSend += stone.length * IntStream.of(nodes).filter(node -> !stone.held.has(node)).count();
      }
    }
    List<NodeId> vacated =
        unit.holders.stream()
            .filter(node -> pieces.size() > 1 || !pieces.get(0).targets().contains(node))
            .toList();
    return new PlannedMove(
        unit.copies.get(0).outline().extent(),
        unit.holders,
        vacated,
        unit.references(vacated),
        pieces,
        toSend);
  }
}
