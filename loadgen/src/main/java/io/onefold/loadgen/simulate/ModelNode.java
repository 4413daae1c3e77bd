package io.onefold.loadgen.simulate;

import io.onefold.core.admin.DedupHint;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.HintKeys;
import io.onefold.core.node.HintKeys.HintKey;
import io.onefold.core.node.HintRequest;
import io.onefold.core.node.HintRequest.KeyPage;
import io.onefold.core.rpc.RequestHandlers;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Answers the daemon as a real node does in a cluster's first run. All data is new to that run, so
 * it asks for news and probes only with {@code refcount}, and surveys with the other hints.
 */
final class ModelNode {
  final NodeId id;
  final ModelNodeContents shelf;

  /** The extents that writes have brought more than once. */
  private final IntArrayList repeats = new IntArrayList();

  private @Nullable ModelHintKeys table;

  ModelNode(NodeId id, ChunkedDataSet data) {
    this.id = id;
    this.shelf = new ModelNodeContents(data);
  }

  static RequestHandlers<ModelNode> handlers() {
    RequestHandlers<ModelNode> handlers = new RequestHandlers<>();
    handlers.on(HintRequest.CountNewExtents.class, ModelNode::countNews);
    handlers.on(HintRequest.ListNewKeys.class, ModelNode::news);
    handlers.on(HintRequest.Probe.class, ModelNode::probe);
    handlers.on(HintRequest.ListAllKeys.class, ModelNode::survey);
    handlers.on(
        HintRequest.FindCopies.class,
        (node, request) -> node.held(request.extents()).mapToObj(node.shelf::holding).toList());
    handlers.on(
        HintRequest.GetOutlines.class,
        (node, request) -> node.held(request.extents()).mapToObj(node.shelf::outline).toList());
    return handlers;
  }

  void write(int extent) {
    shelf.take(extent, List.of());
    if (shelf.references(extent) == 2) {
      repeats.add(extent);
    }
  }

  /** Takes a reference for a move, and gives the bytes that had to be sent. */
  long adopt(int extent, List<Long> kin) {
    long sent = shelf.take(extent, kin);
    if (table != null && shelf.references(extent) == 1) {
      table.add(extent);
    }
    return sent;
  }

  void endPass() {
    table = null;
  }

  private Long countNews(HintRequest.CountNewExtents request) {
    int news =
        request.span().hint() == DedupHint.REFCOUNT ? repeats.size() : shelf.extents().size();
    return Math.min(news, request.limit());
  }

  private KeyPage news(HintRequest.ListNewKeys request) {
    List<HintKey> marks = new ArrayList<>();
    int at = (int) request.from();
    for (; at < repeats.size() && marks.size() < request.limit(); at++) {
      if (shelf.references(repeats.getInt(at)) > 1) {
        marks.add(HintKey.exact(DistinctExtents.prefix(repeats.getInt(at)), true));
      }
    }
    return new KeyPage(
        HintKeys.of(marks), at < repeats.size() ? Optional.of((long) at) : Optional.empty());
  }

  private KeyPage probe(HintRequest.Probe request) {
    return new KeyPage(
        HintKeys.of(
            held(request.keys().unpack().stream().map(HintKey::key).toList())
                .mapToObj(extent -> HintKey.exact(DistinctExtents.prefix(extent), true))
                .toList()),
        Optional.empty());
  }

  private KeyPage survey(HintRequest.ListAllKeys request) {
    if (table == null) {
      table = new ModelHintKeys(shelf, request.span().hint());
    }
    return table.survey(request.from(), request.limit());
  }

  private IntStream held(List<Long> prefixes) {
    return prefixes.stream()
        .mapToInt(DistinctExtents::withPrefix)
        .filter(extent -> shelf.references(extent) > 0);
  }
}
