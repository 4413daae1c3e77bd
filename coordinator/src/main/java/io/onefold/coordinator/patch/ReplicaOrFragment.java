package io.onefold.coordinator.patch;

import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.FragmentIdentity;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.DedupNodeRequest;
import io.onefold.core.node.ExtentOutline;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * A node's replica of an extent or, for a sealed extent, the fragment that stands for it.
 *
 * @param key under which the node stores it
 */
record ReplicaOrFragment(
    NodeId node, Fingerprint extent, Fingerprint key, int length, long references) {
  static ReplicaOrFragment of(NodeId node, DedupNodeRequest.ExtentCopy copy) {
    return new ReplicaOrFragment(
        node,
        copy.extent(),
        copy.fragment().map(FragmentIdentity::key).orElse(copy.extent()),
        copy.length(),
        copy.references());
  }

  static ReplicaOrFragment of(NodeId node, ExtentOutline outline) {
    return new ReplicaOrFragment(
        node,
        outline.extent(),
        outline.fragment().map(FragmentIdentity::key).orElse(outline.extent()),
        outline.blocks().stream().mapToInt(ExtentOutline.BlockSummary::length).sum(),
        outline.references());
  }

  static Map<NodeId, List<Fingerprint>> keysByNode(Collection<ReplicaOrFragment> copies) {
    Map<NodeId, List<Fingerprint>> keys = new LinkedHashMap<>();
    copies.forEach(copy -> NodeFanOut.add(keys, copy.node(), copy.key()));
    return keys;
  }

  /** Asks nodes for their copies of the extents with these prefixes. */
  static List<ReplicaOrFragment> find(PatchContext context, Map<NodeId, List<Long>> prefixes) {
    List<ReplicaOrFragment> found = new ArrayList<>();
    context
        .fanOut()
        .gather(
            prefixes,
            ControlRequest.MAX_ITEMS,
            batch -> new DedupNodeRequest.FindCopies(context.dryRunId(), batch))
        .forEach((node, copies) -> copies.forEach(copy -> found.add(of(node, copy))));
    return found;
  }
}
