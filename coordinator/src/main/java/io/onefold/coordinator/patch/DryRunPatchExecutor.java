package io.onefold.coordinator.patch;

import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.DedupNodeRequest;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Has the nodes simulate patches under a dry-run id. It changes no stored data. Used by one run's
 * thread. A node that fails is left out of the estimate.
 */
public record DryRunPatchExecutor(NodeFanOut fanOut, long dryRunId) implements PatchExecutor {
  @Override
  public Set<ExtentPosition> apply(List<? extends Change> changes) {
    Map<NodeId, List<DedupNodeRequest.SimulatedReferences>> gains = new LinkedHashMap<>();
    Map<NodeId, List<Fingerprint>> drops = new LinkedHashMap<>();
    Set<ExtentPosition> changed = new HashSet<>();
    for (Change change : changes) {
      if (change instanceof Store store) {
        DedupNodeRequest.SimulatedReferences gain =
            new DedupNodeRequest.SimulatedReferences(store.form().recipe(), store.entries().size());
        store.targets().forEach(node -> NodeFanOut.add(gains, node, gain));
      }
      change
          .oldCopies()
          .forEach((node, keys) -> keys.forEach(key -> NodeFanOut.add(drops, node, key)));
      change.entries().forEach(entry -> changed.add(entry.position()));
    }
    fanOut.askInBatches(
        gains,
        ControlRequest.MAX_RECIPES,
        batch -> new DedupNodeRequest.SimulateReplicate(dryRunId, batch));
    fanOut.askInBatches(
        drops,
        ControlRequest.MAX_ITEMS,
        batch -> new DedupNodeRequest.SimulateDrop(dryRunId, batch));
    return changed;
  }
}
