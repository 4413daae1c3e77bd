package io.onefold.loadgen.simulate;

import io.onefold.core.admin.DedupHintKind;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.DedupNodeRequest;
import io.onefold.core.node.DedupNodeRequest.KeyPage;
import io.onefold.core.node.PackedHintKeyList;
import io.onefold.core.node.PackedHintKeyList.HintKey;
import io.onefold.core.rpc.RequestHandlers;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A simulated node, which answers the daemon as a real node does in a cluster's first run. All
 * extents are new to that run, so the daemon lists new keys and probes only for {@code refcount},
 * and lists all keys for the other hints. Not thread-safe.
 */
final class ModelNode {
  final NodeId id;
  final ModelNodeContents contents;

  /** The extents that were written to this node more than once. */
  private final IntArrayList repeats = new IntArrayList();

  private @Nullable ModelHintKeys keyIndex;

  ModelNode(NodeId id, ChunkedDataSet data) {
    this.id = id;
    this.contents = new ModelNodeContents(data);
  }

  static RequestHandlers<ModelNode> handlers() {
    RequestHandlers<ModelNode> handlers = new RequestHandlers<>();
    handlers.on(DedupNodeRequest.CountNewExtents.class, ModelNode::countNewExtents);
    handlers.on(DedupNodeRequest.ListNewKeys.class, ModelNode::listNewKeys);
    handlers.on(DedupNodeRequest.Probe.class, ModelNode::probe);
    handlers.on(DedupNodeRequest.ListAllKeys.class, ModelNode::listAllKeys);
    handlers.on(
        DedupNodeRequest.FindCopies.class,
        (node, request) -> node.held(request.extents()).mapToObj(node.contents::copyOf).toList());
    handlers.on(
        DedupNodeRequest.GetOutlines.class,
        (node, request) -> node.held(request.extents()).mapToObj(node.contents::outline).toList());
    return handlers;
  }

  void write(int extent) {
    contents.addReference(extent, List.of());
    if (contents.references(extent) == 2) {
      repeats.add(extent);
    }
  }

  /** Takes a reference for a move, and returns the bytes that had to be sent. */
  long replicate(int extent, List<Long> parentFeatures) {
    long sent = contents.addReference(extent, parentFeatures);
    if (keyIndex != null && contents.references(extent) == 1) {
      keyIndex.add(extent);
    }
    return sent;
  }

  void endPass() {
    keyIndex = null;
  }

  private Long countNewExtents(DedupNodeRequest.CountNewExtents request) {
    int count =
        request.range().hint() == DedupHintKind.REFCOUNT
            ? repeats.size()
            : contents.extents().size();
    return Math.min(count, request.limit());
  }

  private KeyPage listNewKeys(DedupNodeRequest.ListNewKeys request) {
    List<HintKey> hintKeys = new ArrayList<>();
    int at = (int) request.from();
    for (; at < repeats.size() && hintKeys.size() < request.limit(); at++) {
      if (contents.references(repeats.getInt(at)) > 1) {
        hintKeys.add(HintKey.exact(DistinctExtents.prefix(repeats.getInt(at)), true));
      }
    }
    return new KeyPage(
        PackedHintKeyList.of(hintKeys),
        at < repeats.size() ? Optional.of((long) at) : Optional.empty());
  }

  private KeyPage probe(DedupNodeRequest.Probe request) {
    return new KeyPage(
        PackedHintKeyList.of(
            held(request.keys().unpack().stream().map(HintKey::key).toList())
                .mapToObj(extent -> HintKey.exact(DistinctExtents.prefix(extent), true))
                .toList()),
        Optional.empty());
  }

  private KeyPage listAllKeys(DedupNodeRequest.ListAllKeys request) {
    if (keyIndex == null) {
      keyIndex = new ModelHintKeys(contents, request.range().hint());
    }
    return keyIndex.listAllKeys(request.from(), request.limit());
  }

  private IntStream held(List<Long> prefixes) {
    return prefixes.stream()
        .mapToInt(DistinctExtents::withPrefix)
        .filter(extent -> contents.references(extent) > 0);
  }
}
