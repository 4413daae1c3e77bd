package io.onefold.loadgen.simulate;

import io.onefold.coordinator.plan.PlannedMove;
import io.onefold.coordinator.plan.StripeSetPseudoNodes;
import io.onefold.coordinator.run.MoveExecutor;
import io.onefold.core.admin.RunTotals;
import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.manifest.NodeId;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * The simulated catalog: the entries of all manifests, which planned moves rewrite. Not
 * thread-safe.
 */
final class ModelCatalog implements MoveExecutor {
  private static final int NONE = -1;

  /** An entry that a move has removed, and whose references are not yet released. */
  private record RemovedEntry(PlannedMove move, int extent, List<NodeId> nodes) {}

  /** A piece of a move, as an extent. */
  private record Target(int extent, List<Long> parentFeatures, List<NodeId> nodes) {}

  private final DistinctExtents extents;
  private final ModelCluster cluster;
  private final int replicas;

  /**
   * Each extent's entries form a linked list: {@code first} is indexed by extent, {@code next} by
   * entry.
   */
  private final IntArrayList first = new IntArrayList();

  private final IntArrayList next = new IntArrayList();

  /** For each entry, the node of each replica. */
  private final IntArrayList holders = new IntArrayList();

  ModelCatalog(ChunkedDataSet data, ModelCluster cluster, int replicas) {
    this.extents = data.extents;
    this.cluster = cluster;
    this.replicas = replicas;
  }

  void write(int extent, List<NodeId> nodes) {
    nodes.forEach(node -> cluster.node(node).write(extent));
    addEntry(extent, nodes);
  }

  /** As in a real run, the whole batch takes its new references before it releases the old ones. */
  @Override
  public RunTotals move(List<PlannedMove> moves, StripeSetPseudoNodes places) {
    List<RemovedEntry> removed = new ArrayList<>();
    moves.forEach(move -> removeEntries(move, removed));
    IdentityHashMap<PlannedMove, List<Target>> targets = new IdentityHashMap<>();
    long sent = 0;
    for (RemovedEntry entry : removed) {
      for (Target target : targets.computeIfAbsent(entry.move(), move -> targets(entry))) {
        for (NodeId node : target.nodes()) {
          sent += cluster.node(node).replicate(target.extent(), target.parentFeatures());
        }
        addEntry(target.extent(), target.nodes());
      }
    }
    for (RemovedEntry entry : removed) {
      entry.nodes().forEach(node -> cluster.node(node).contents.release(entry.extent()));
    }
    return new RunTotals(0, 0, removed.size(), sent, 0);
  }

  /** Removes the entries that refer to a copy which the move vacates. */
  private void removeEntries(PlannedMove move, List<RemovedEntry> removed) {
    int extent = DistinctExtents.withPrefix(move.extent().prefix());
    Set<NodeId> vacated = Set.copyOf(move.vacated());
    int entry = first.set(extent, NONE);
    while (entry != NONE) {
      int following = next.getInt(entry);
      List<NodeId> nodes = nodesOf(entry);
      if (nodes.stream().anyMatch(vacated::contains)) {
        removed.add(new RemovedEntry(move, extent, nodes));
      } else {
        next.set(entry, first.set(extent, entry));
      }
      entry = following;
    }
  }

  private List<Target> targets(RemovedEntry entry) {
    ExtentRecipe whole = cluster.node(entry.nodes().get(0)).contents.recipe(entry.extent());
    List<Target> targets = new ArrayList<>();
    for (PlannedMove.Piece piece : entry.move().pieces()) {
      ExtentRecipe recipe = whole.slice(piece.offset(), piece.length());
      int extent = extents.of(recipe.blocks().stream().mapToInt(DistinctBlocks::number).toArray());
      targets.add(new Target(extent, recipe.parentFeatures(), piece.targets()));
    }
    return targets;
  }

  private void addEntry(int extent, List<NodeId> nodes) {
    while (first.size() <= extent) {
      first.add(NONE);
    }
    next.add(first.set(extent, next.size()));
    nodes.forEach(node -> holders.add((int) node.bits()));
  }

  private List<NodeId> nodesOf(int entry) {
    return IntStream.range(entry * replicas, (entry + 1) * replicas)
        .mapToObj(at -> new NodeId(holders.getInt(at)))
        .toList();
  }
}
