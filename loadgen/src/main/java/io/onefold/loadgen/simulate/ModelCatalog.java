package io.onefold.loadgen.simulate;

import io.onefold.coordinator.plan.PlannedMove;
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

/** The entries of all manifests, and the moves that rewrite them. */
final class ModelCatalog implements MoveExecutor {
  private static final int NONE = -1;

  /** An entry that a move has taken out, whose references are yet to be released. */
  private record Lifted(PlannedMove move, int extent, List<NodeId> nodes) {}

  /** A piece of a move, as an extent. */
  private record Target(int extent, List<Long> kin, List<NodeId> nodes) {}

  private final DistinctExtents extents;
  private final ModelCluster cluster;
  private final int replicas;

  /** An extent's entries are a chain: its first, and for each entry the next. */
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
    enter(extent, nodes);
  }

  /** As in a real run, the whole batch takes its new references before it lets go of the old. */
  @Override
  public RunTotals move(List<PlannedMove> moves) {
    List<Lifted> lifted = new ArrayList<>();
    moves.forEach(move -> lift(move, lifted));
    IdentityHashMap<PlannedMove, List<Target>> targets = new IdentityHashMap<>();
    long sent = 0;
    for (Lifted entry : lifted) {
      for (Target target : targets.computeIfAbsent(entry.move(), move -> targets(entry))) {
        for (NodeId node : target.nodes()) {
          sent += cluster.node(node).adopt(target.extent(), target.kin());
        }
        enter(target.extent(), target.nodes());
      }
    }
    for (Lifted entry : lifted) {
      entry.nodes().forEach(node -> cluster.node(node).shelf.release(entry.extent()));
    }
    return new RunTotals(0, 0, lifted.size(), sent, 0);
  }

  /** Takes out the entries that name a vacated copy. */
  private void lift(PlannedMove move, List<Lifted> lifted) {
    int extent = DistinctExtents.withPrefix(move.extent().prefix());
    Set<NodeId> vacated = Set.copyOf(move.vacated());
    int entry = first.set(extent, NONE);
    while (entry != NONE) {
      int following = next.getInt(entry);
      List<NodeId> nodes = nodesOf(entry);
      if (nodes.stream().anyMatch(vacated::contains)) {
        lifted.add(new Lifted(move, extent, nodes));
      } else {
        next.set(entry, first.set(extent, entry));
      }
      entry = following;
    }
  }

  private List<Target> targets(Lifted entry) {
    ExtentRecipe whole = cluster.node(entry.nodes().get(0)).shelf.recipe(entry.extent());
    List<Target> targets = new ArrayList<>();
    for (PlannedMove.Piece piece : entry.move().pieces()) {
      ExtentRecipe recipe = whole.slice(piece.offset(), piece.length());
      int extent = extents.of(recipe.blocks().stream().mapToInt(DistinctBlocks::number).toArray());
      targets.add(new Target(extent, recipe.kin(), piece.targets()));
    }
    return targets;
  }

  private void enter(int extent, List<NodeId> nodes) {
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
