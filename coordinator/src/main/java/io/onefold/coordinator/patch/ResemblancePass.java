package io.onefold.coordinator.patch;

import static java.util.Comparator.comparing;
import static java.util.Objects.requireNonNull;

import io.onefold.coordinator.context.BatchSplitter;
import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.coordinator.plan.PlannedMove;
import io.onefold.core.admin.RunTotals;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.catalog.PatchQuery.Patchability;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.ExtentOutline;
import io.onefold.core.node.HintRequest;
import io.onefold.core.node.HintRequest.ArrivalCursor;
import java.util.Collection;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/**
 * Processes the resemblance hint. It takes a window of the extents that have no sketch yet, has
 * them sketched, and lets a {@link PatchPlanner} decide on each.
 *
 * <p>Each node keeps its own cursor over its arrivals, which moves on after each window. A run's
 * checkpoints would not do, since they do not cover what the run's earlier hints have moved.
 *
 * <p>Not thread-safe. A node that fails is dropped from the pass. The {@link RunSupervisor} can
 * pause or abort the pass between steps.
 */
public final class ResemblancePass {
  /** A window holds about this many blocks, which bounds the daemon's memory. */
  private static final int WINDOW_BLOCKS = 200_000;

  /** A reference and its entry weigh as much as this many blocks. */
  private static final int REFERENCE_WEIGHT = 4;

  /** One more than may be patched, so that all of those are seen even if they have just grown. */
  private static final int MAX_REFERENCES = PlannedMove.MOST_REFERENCES + 1;

  private static final long SKETCH_REQUEST_BYTES = 32 << 20;
  private static final long SKETCH_STEP_BYTES = 256 << 20;

  private final PatchContext context;
  private final Map<NodeId, Long> horizons;

  /** The nodes that may have more to list. */
  private final Set<NodeId> listing;

  private final Map<NodeId, ArrivalCursor> cursors = new TreeMap<>();
  private final Set<NodeId> advanced = new TreeSet<>();

  private ResemblancePass(PatchContext context, Map<NodeId, Long> horizons) {
    this.context = context;
    this.horizons = horizons;
    this.listing = new TreeSet<>(context.fanOut().present());
  }

  /** Handles each node's extents up to its horizon. */
  public static void run(PatchContext context, Map<NodeId, Long> horizons) {
    ResemblancePass pass = new ResemblancePass(context, horizons);
    while (!pass.listing.isEmpty()) {
      pass.handle(pass.nextWindow());
      pass.saveCursors();
      context.supervisor().stepped(RunTotals.ZERO);
    }
  }

  private Map<Fingerprint, UnsketchedExtent> nextWindow() {
    Map<Fingerprint, UnsketchedExtent> window = new LinkedHashMap<>();
    long weight = 0;
    while (!listing.isEmpty() && weight < WINDOW_BLOCKS) {
      // Small pages keep the nodes in step, so that a window has the uploads of about the same
      // time.
      int limit = Math.max(1, ControlRequest.MAX_ITEMS / 4 / listing.size());
      Map<NodeId, HintRequest.UnsketchedPage> pages =
          context
              .fanOut()
              .ask(
                  listing,
                  node ->
                      new HintRequest.ListUnsketched(
                          context.dryRunId(),
                          Optional.ofNullable(cursors.get(node)),
                          horizons.getOrDefault(node, 0L),
                          limit));
      listing.clear();
      for (Map.Entry<NodeId, HintRequest.UnsketchedPage> page : pages.entrySet()) {
        weight += add(window, page.getKey(), page.getValue());
      }
    }
    return window;
  }

  /** Returns the page's weight. */
  private long add(
      Map<Fingerprint, UnsketchedExtent> window, NodeId node, HintRequest.UnsketchedPage page) {
    cursors.put(node, page.next());
    if (page.advanced()) {
      advanced.add(node);
    }
    if (page.more()) {
      listing.add(node);
    }
    long weight = 0;
    for (ExtentOutline outline : page.outlines()) {
      window
          .computeIfAbsent(outline.extent(), UnsketchedExtent::new)
          .outlines
          .add(new UnsketchedExtent.Outlined(NodeCopy.of(node, outline), outline));
      weight +=
          outline.blocks().size()
              + REFERENCE_WEIGHT * Math.min(outline.references(), MAX_REFERENCES);
    }
    return weight;
  }

  private void handle(Map<Fingerprint, UnsketchedExtent> window) {
    ExtentUsers.find(context, copiesOf(window.values()), MAX_REFERENCES)
        .forEach((extent, users) -> requireNonNull(window.get(extent)).users = users);
    context
        .bases(window.keySet())
        .forEach(
            (extent, hidden) ->
                requireNonNull(window.get(extent)).asBase = Optional.of(hidden.extent()));
    List<UnsketchedExtent> wanted =
        window.values().stream().filter(extent -> !isPassedOver(extent)).toList();
    Set<UnsketchedExtent> read = sketch(wanted.stream().filter(ResemblancePass::isReady).toList());
    context.retryNextRun(
        copiesOf(wanted.stream().filter(extent -> !read.contains(extent)).toList()));
    new PatchPlanner(
            context,
            wanted.stream()
                .filter(extent -> !extent.sketch.isEmpty())
                .sorted(comparing(extent -> extent.users.first(), ExtentPosition.ORDER))
                .toList(),
            wanted.stream().filter(ResemblancePass::isUnused).toList())
        .run();
  }

  /** What one user keeps plain costs nothing for the others. */
  private static boolean isPassedOver(UnsketchedExtent extent) {
    return extent.asBase.isEmpty() && extent.users.any(Patchability.FORBIDDEN);
  }

  /** Its objects are deleted, or their uploads have not committed. */
  private static boolean isUnused(UnsketchedExtent extent) {
    return extent.asBase.isEmpty() && !extent.users.any(Patchability.ALLOWED);
  }

  /**
   * An extent waits for a later run if its upload is still running, or if only deleted objects use
   * it, since it may be uploaded again. A base's own reference looks like one.
   */
  private static boolean isReady(UnsketchedExtent extent) {
    return extent.asCandidate().isPresent()
        && (extent.asBase.isPresent() || !extent.users.any(Patchability.UNCOMMITTED));
  }

  /** Returns those that could be read. */
  private Set<UnsketchedExtent> sketch(List<UnsketchedExtent> extents) {
    Set<UnsketchedExtent> read = new HashSet<>();
    for (List<UnsketchedExtent> step :
        BatchSplitter.byWeight(extents, SKETCH_STEP_BYTES, extent -> extent.primary().length())) {
      Map<NodeId, List<UnsketchedExtent>> byNode = new LinkedHashMap<>();
      step.forEach(extent -> NodeFanOut.add(byNode, extent.primary().node(), extent));
      context
          .fanOut()
          .askInBatches(
              byNode,
              SKETCH_REQUEST_BYTES,
              extent -> extent.primary().length(),
              batch ->
                  new HintRequest.ComputeSketches(
                      batch.stream()
                          .map(extent -> extent.asCandidate().orElseThrow().range().bytes())
                          .toList()))
          .forEach(
              (node, answers) -> {
                Iterator<UnsketchedExtent> inOrder = requireNonNull(byNode.get(node)).iterator();
                for (Optional<List<Long>> sketch :
                    answers.stream().flatMap(List::stream).toList()) {
                  UnsketchedExtent extent = inOrder.next();
                  if (sketch.isPresent()) {
                    extent.sketch = sketch.get();
                    read.add(extent);
                  }
                }
              });
      context
          .supervisor()
          .stepped(
              new RunTotals(
                  step.stream().mapToLong(extent -> extent.sketch.size()).sum(), 0, 0, 0, 0));
    }
    return read;
  }

  /** A node that has failed may have missed a retry or a sketch, so it keeps its cursor. */
  private void saveCursors() {
    if (!context.isDryRun()) {
      context
          .fanOut()
          .ask(advanced, node -> new HintRequest.MarkConsidered(requireNonNull(cursors.get(node))));
    }
    advanced.clear();
  }

  private static List<NodeCopy> copiesOf(Collection<UnsketchedExtent> extents) {
    return extents.stream().flatMap(extent -> extent.copies().stream()).toList();
  }
}
