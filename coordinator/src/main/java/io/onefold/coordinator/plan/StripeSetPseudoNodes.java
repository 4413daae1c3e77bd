package io.onefold.coordinator.plan;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.FragmentIdentity;
import io.onefold.core.manifest.ExtentNodeLayout;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.topology.Topology;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;

/**
 * The stripe sets of one planning window. To the planners a stripe set is one more node, under an
 * id made from its number, and its first fragment's node reports for it. Not thread-safe.
 */
public final class StripeSetPseudoNodes {
  /** The node that reports a copy, and its key for it. */
  public record Holder(NodeId node, Fingerprint key) {}

  private record Copy(NodeId place, Fingerprint extent) {}

  private final Map<NodeId, ExtentNodeLayout> stripeSets = new LinkedHashMap<>();
  private final Map<Copy, Holder> sealedCopies = new HashMap<>();

  /** Places without stripe sets. */
  public StripeSetPseudoNodes() {}

  /** Includes only the stripe sets whose nodes all serve, and are {@code present}. */
  public StripeSetPseudoNodes(List<ExtentNodeLayout> sets, Topology topology, Set<NodeId> present) {
    Set<NodeId> serving =
        Set.copyOf(
            topology.select(
                node -> node.isUp() && node.isServing() && present.contains(node.id())));
    for (ExtentNodeLayout set : sets) {
      if (serving.containsAll(set.nodes()) && topology.cluster().redundancy().hasCode(set.code())) {
        stripeSets.put(new NodeId(set.stripeSet()), set);
      }
    }
  }

  /**
   * Returns the place of a copy that a node has reported. Empty for a fragment unless it is the
   * first of its stripe, in a known set, and reported for the first time.
   */
  public Optional<NodeId> add(NodeId node, Optional<FragmentIdentity> fragment) {
    if (fragment.isEmpty()) {
      return Optional.of(node);
    }
    FragmentIdentity of = fragment.get();
    NodeId place = new NodeId(of.stripe().set());
    ExtentNodeLayout set = stripeSets.get(place);
    boolean reportsForSet =
        set != null
            && of.isFirst()
            && set.nodes().get(0).equals(node)
            && set.code().equals(of.stripe().code());
    return reportsForSet
            && sealedCopies.putIfAbsent(new Copy(place, of.extent()), new Holder(node, of.key()))
                == null
        ? Optional.of(place)
        : Optional.empty();
  }

  public Holder holder(NodeId place, Fingerprint extent) {
    return sealedCopies.getOrDefault(new Copy(place, extent), new Holder(place, extent));
  }

  public boolean isStripeSet(NodeId place) {
    return stripeSets.containsKey(place);
  }

  /** The layout that a piece's targets stand for: one stripe set, or the nodes of its replicas. */
  public ExtentNodeLayout layoutOf(List<NodeId> targets) {
    return Objects.requireNonNullElseGet(
        stripeSets.get(targets.get(0)), () -> ExtentNodeLayout.ofReplicas(targets));
  }

  Map<NodeId, ExtentNodeLayout> stripeSets() {
    return stripeSets;
  }
}
