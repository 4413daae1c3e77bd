package io.onefold.coordinator.move;

import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.DedupNodeRequest;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Fetches recipes from the nodes that hold their extents. */
public final class RecipeFetcher {
  private RecipeFetcher() {}

  /** Tries each extent's holders in order. An extent that none of them returns is left out. */
  public static Map<Fingerprint, ExtentRecipe> fetch(
      NodeFanOut fanOut, long dryRunId, Map<Fingerprint, List<NodeId>> holders) {
    Map<Fingerprint, ExtentRecipe> recipes = new HashMap<>();
    for (int attempt = 0; ; attempt++) {
      Map<NodeId, List<Fingerprint>> asked = new LinkedHashMap<>();
      for (Map.Entry<Fingerprint, List<NodeId>> extent : holders.entrySet()) {
        if (!recipes.containsKey(extent.getKey()) && attempt < extent.getValue().size()) {
          NodeFanOut.add(asked, extent.getValue().get(attempt), extent.getKey());
        }
      }
      if (asked.isEmpty()) {
        return recipes;
      }
      fanOut
          .gather(
              asked,
              ControlRequest.MAX_RECIPES,
              batch -> new DedupNodeRequest.GetRecipes(dryRunId, batch))
          .values()
          .forEach(found -> found.forEach(recipe -> recipes.put(recipe.fingerprint(), recipe)));
    }
  }
}
