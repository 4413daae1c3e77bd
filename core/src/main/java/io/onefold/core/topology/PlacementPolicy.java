package io.onefold.core.topology;

import io.onefold.core.manifest.NodeId;
import java.util.List;
import java.util.Set;

/** Chooses the nodes for new data. */
public interface PlacementPolicy {
  /**
   * The nodes that an extent still needs, or a refusal that says why there are too few. While a
   * zone is down they may be fewer than its replicas, or none.
   *
   * @param placed the nodes that have it already
   * @param failed the nodes on which the write has failed
   */
  List<NodeId> choose(List<NodeId> placed, Set<NodeId> failed);

  /**
   * The nodes for a new extent, under the same rules. Wherever those allow one of the preferred
   * nodes, it is taken.
   */
  List<NodeId> choosePreferring(List<NodeId> preferred);
}
