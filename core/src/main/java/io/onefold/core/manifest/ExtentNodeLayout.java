package io.onefold.core.manifest;

import io.onefold.core.codec.MessageId;
import io.onefold.core.topology.ErasureCode;
import io.onefold.core.topology.Topology;
import java.util.Collection;
import java.util.List;

/**
 * The nodes that hold an extent. Many entries share one layout, so repair plans for each layout
 * once.
 *
 * @param stripeSet the number of the stripe set, or 0 for replicas
 * @param dataFragments how many of the nodes a read needs; 1 for replicas
 * @param nodes by fragment, or sorted if they hold replicas
 */
@MessageId(242)
public record ExtentNodeLayout(int stripeSet, int dataFragments, List<NodeId> nodes) {
  public static ExtentNodeLayout ofReplicas(Collection<NodeId> nodes) {
    return new ExtentNodeLayout(0, 1, nodes.stream().sorted().toList());
  }

  public boolean isSealed() {
    return stripeSet != 0;
  }

  /** The code of a sealed layout. */
  public ErasureCode code() {
    return new ErasureCode(dataFragments, nodes.size() - dataFragments);
  }

  /** How many more of its nodes that are up may fail. Negative if its extents cannot be read. */
  public int spareNodes(Topology topology) {
    return (int) nodes.stream().filter(topology::isUp).count() - dataFragments;
  }

  public ExtentNodeLayout withNodes(List<NodeId> newNodes) {
    return isSealed()
        ? new ExtentNodeLayout(stripeSet, dataFragments, List.copyOf(newNodes))
        : ofReplicas(newNodes);
  }
}
