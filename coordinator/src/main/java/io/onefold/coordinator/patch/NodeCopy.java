package io.onefold.coordinator.patch;

import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.FragmentOf;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.ExtentOutline;
import io.onefold.core.node.HintRequest;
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
record NodeCopy(NodeId node, Fingerprint extent, Fingerprint key, int length, long references) {
  static NodeCopy of(NodeId node, HintRequest.ExtentCopy copy) {
    return new NodeCopy(
        node,
        copy.extent(),
        copy.fragment().map(FragmentOf::key).orElse(copy.extent()),
        copy.length(),
        copy.references());
  }

  static NodeCopy of(NodeId node, ExtentOutline outline) {
    return new NodeCopy(
        node,
        outline.extent(),
        outline.fragment().map(FragmentOf::key).orElse(outline.extent()),
        outline.blocks().stream().mapToInt(ExtentOutline.BlockSummary::length).sum(),
        outline.references());
  }

  static Map<NodeId, List<Fingerprint>> keysByNode(Collection<NodeCopy> copies) {
    Map<NodeId, List<Fingerprint>> keys = new LinkedHashMap<>();
    copies.forEach(copy -> NodeFanOut.add(keys, copy.node(), copy.key()));
    return keys;
  }

  /** Asks nodes for their copies of the extents with these prefixes. */
  static List<NodeCopy> find(PatchContext context, Map<NodeId, List<Long>> prefixes) {
    List<NodeCopy> found = new ArrayList<>();
    context
        .fanOut()
        .gather(
            prefixes,
            ControlRequest.MAX_ITEMS,
            batch -> new HintRequest.FindCopies(context.dryRunId(), batch))
        .forEach((node, copies) -> copies.forEach(copy -> found.add(of(node, copy))));
    return found;
  }
}
