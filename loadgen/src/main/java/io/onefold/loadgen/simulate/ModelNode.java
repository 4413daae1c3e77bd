package io.onefold.loadgen.simulate;

import io.onefold.core.admin.Hint;
import io.onefold.core.call.Handlers;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.HintRequest;
import io.onefold.core.node.HintRequest.Page;
import io.onefold.core.node.Marks;
import io.onefold.core.node.Marks.Mark;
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
  final Shelf shelf;

  /** The extents that writes have brought more than once. */
  private final IntArrayList repeats = new IntArrayList();

  private @Nullable MarkTable table;

  ModelNode(NodeId id, Corpus corpus) {
    this.id = id;
    this.shelf = new Shelf(corpus);
  }

  static Handlers<ModelNode> handlers() {
    Handlers<ModelNode> handlers = new Handlers<>();
    handlers.on(HintRequest.CountNews.class, ModelNode::countNews);
    handlers.on(HintRequest.News.class, ModelNode::news);
    handlers.on(HintRequest.Probe.class, ModelNode::probe);
    handlers.on(HintRequest.Survey.class, ModelNode::survey);
    handlers.on(
        HintRequest.Holdings.class,
        (node, request) -> node.held(request.extents()).mapToObj(node.shelf::holding).toList());
    handlers.on(
        HintRequest.Outlines.class,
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

  private Long countNews(HintRequest.CountNews request) {
    int news = request.span().hint() == Hint.REFCOUNT ? repeats.size() : shelf.extents().size();
    return Math.min(news, request.limit());
  }

  private Page news(HintRequest.News request) {
    List<Mark> marks = new ArrayList<>();
    int at = (int) request.from();
    for (; at < repeats.size() && marks.size() < request.limit(); at++) {
      if (shelf.references(repeats.getInt(at)) > 1) {
        marks.add(Mark.exact(Extents.prefix(repeats.getInt(at)), true));
      }
    }
    return new Page(
        Marks.of(marks), at < repeats.size() ? Optional.of((long) at) : Optional.empty());
  }

  private Page probe(HintRequest.Probe request) {
    return new Page(
        Marks.of(
            held(request.keys().unpack().stream().map(Mark::key).toList())
                .mapToObj(extent -> Mark.exact(Extents.prefix(extent), true))
                .toList()),
        Optional.empty());
  }

  private Page survey(HintRequest.Survey request) {
    if (table == null) {
      table = new MarkTable(shelf, request.span().hint());
    }
    return table.survey(request.from(), request.limit());
  }

  private IntStream held(List<Long> prefixes) {
    return prefixes.stream()
        .mapToInt(Extents::withPrefix)
        .filter(extent -> shelf.references(extent) > 0);
  }
}
