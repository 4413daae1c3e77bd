package io.onefold.coordinator.hint;

import static java.util.Objects.requireNonNull;

import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.DedupNodeRequest.KeyPage;
import io.onefold.core.node.PackedHintKeyList;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;

/** Pages through the hint keys of several nodes in parallel. */
public final class HintKeyPageReader {
  private HintKeyPageReader() {}

  /**
   * Reads the page at each node's cursor, passes its keys to {@code each}, and advances the cursor.
   * A node that has no more pages, or fails, is removed from {@code cursors}.
   */
  public static void readNext(
      NodeFanOut fanOut,
      Map<NodeId, Long> cursors,
      BiFunction<NodeId, Long, ControlRequest<KeyPage>> request,
      BiConsumer<NodeId, PackedHintKeyList.HintKey> each) {
    Map<NodeId, KeyPage> pages =
        fanOut.ask(
            cursors.keySet(), node -> request.apply(node, requireNonNull(cursors.get(node))));
    cursors.clear();
    pages.forEach(
        (node, page) -> {
          page.keys().unpack().forEach(key -> each.accept(node, key));
          page.next().ifPresent(next -> cursors.put(node, next));
        });
  }
}
