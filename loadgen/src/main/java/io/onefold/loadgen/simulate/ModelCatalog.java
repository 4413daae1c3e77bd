package io.onefold.loadgen.simulate;

import io.onefold.coordinator.plan.PlannedMove;
import io.onefold.core.manifest.NodeId;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * The simulated catalog: the entries of all manifests, which planned moves rewrite. Not
 * thread-safe.
 */
final class ModelCatalog {
  private static final int NONE = -1;

  /** An entry that a move has removed, and whose references are not yet released. */
  record RemovedEntry(PlannedMove move, int extent, List<NodeId> nodes) {}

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

  ModelCatalog(ModelCluster cluster, int replicas) {

    this.cluster = cluster;
    this.replicas = replicas;
  }

  void write(int extent, List<NodeId> nodes) {
    nodes.forEach(node -> cluster.node(node).write(extent));
    addEntry(extent, nodes);
  }

  /** Removes the entries that refer to a copy which the move vacates. */
  void removeEntries(PlannedMove move, List<RemovedEntry> removed) {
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

  void addEntry(int extent, List<NodeId> nodes) {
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
