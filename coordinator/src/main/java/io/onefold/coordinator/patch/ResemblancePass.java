package io.onefold.coordinator.patch;

import static java.util.Comparator.comparing;
import static java.util.Objects.requireNonNull;

import io.onefold.coordinator.context.BatchSplitter;
import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.coordinator.hint.FoundExtent;
import io.onefold.coordinator.plan.PlannedMove;
import io.onefold.core.admin.RunTotals;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.FragmentIdentity;
import io.onefold.core.catalog.PatchQuery.Patchability;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.DedupNodeRequest;
import io.onefold.core.node.DedupNodeRequest.ArrivalCursor;
import io.onefold.core.node.ExtentOutline;
import io.onefold.core.node.HintKeyRange;
import java.util.Collection;
import java.util.HashMap;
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
 * them sketched, and lets an {@link ExtentPatcher} decide on each.
 *
 * <p>Each node keeps its own cursor over its arrivals, which moves on after each window. A run's
 * checkpoints would not do, since they do not cover what the run's earlier hints have moved.
 *
 * <p>Not thread-safe. A node that fails is dropped from the pass. The {@link
 * ProgressAndPaceControl} can pause or abort the pass between steps.
 */
public final class ResemblancePass {
  /** The extents of one window of a range, and how far that range has got. */
  public record Sketched(List<FoundExtent> extents, ArrivalScanProgress range) {}

  /** A window holds about this many blocks, which bounds the daemon's memory. */
  public static final int WINDOW_BLOCKS = 200_000;

  /** A reference and its entry weigh as much as this many blocks. */
  private static final int REFERENCE_WEIGHT = 4;

  /** One more than may be patched, so that all of those are seen even if they have just grown. */
  private static final int MAX_REFERENCES = PlannedMove.MOST_REFERENCES + 1;

  /** How many of its smallest block prefixes relate an extent to those that keep its blocks. */
  private static final int BLOCK_FEATURES = 4;

  private static final long SKETCH_REQUEST_BYTES = 32 << 20;
  private static final long SKETCH_STEP_BYTES = 256 << 20;

  private final PatchContext context;
  private final Map<NodeId, Long> horizons;
  private final HintKeyRange prefixes;

  /** The nodes that may have more to list. */
  private final Set<NodeId> listing;

  private final Map<NodeId, ArrivalCursor> cursors = new TreeMap<>();
  private final Set<NodeId> advanced = new TreeSet<>();

  private ResemblancePass(
      PatchContext context, Map<NodeId, Long> horizons, ArrivalScanProgress range) {
    this.context = context;
    this.horizons = horizons;
    this.prefixes = range.prefixes();
    this.listing = new TreeSet<>(range.listing());
    cursors.putAll(range.cursors());
  }

  /** Handles each node's extents up to its horizon. */
  public static void run(PatchContext context, Map<NodeId, Long> horizons) {
    ArrivalScanProgress range =
        ArrivalScanProgress.start(HintKeyRange.ALL, context.fanOut().present());
    while (!range.listing().isEmpty()) {
      ResemblancePass pass = new ResemblancePass(context, horizons, range);
      plan(context, pass.sketchWindow());
      range = pass.reached();
      if (!context.isDryRun()) {
        ArrivalScanProgress.saveCursors(context.fanOut(), List.of(range));
      }
      context.supervisor().stepped(RunTotals.ZERO);
    }
  }

  /** Has the next window of a range sketched, for {@link #decide} in any process. */
  public static Sketched sketchRange(
      PatchContext context, Map<NodeId, Long> horizons, ArrivalScanProgress range) {
    ResemblancePass pass = new ResemblancePass(context, horizons, range);
    List<FoundExtent> extents =
        pass.sketchWindow().stream()
            .filter(extent -> !extent.sketch.isEmpty() || isUnused(extent))
            .map(ResemblancePass::describe)
            .toList();
    context.supervisor().stepped(RunTotals.ZERO);
    return new Sketched(extents, pass.reached());
  }

  /**
   * Decides on these sketched extents as one window. Their users may have changed since they were
   * sketched.
   */
  public static void decide(PatchContext context, List<FoundExtent> extents) {
    Map<NodeId, List<Long>> asked = new LinkedHashMap<>();
    Map<Long, List<Long>> sketches = new HashMap<>();
    for (FoundExtent extent : extents) {
      extent.holders().forEach(node -> NodeFanOut.add(asked, node, extent.prefix()));
      sketches.put(extent.prefix(), extent.sketch());
    }
    Map<Fingerprint, PatchCandidateExtent> window = new LinkedHashMap<>();
    context
        .fanOut()
        .gather(
            asked,
            DedupNodeRequest.MAX_OUTLINES,
            batch -> new DedupNodeRequest.GetOutlines(context.dryRunId(), batch))
        .forEach(
            (node, outlines) ->
                outlines.stream()
                    .filter(
                        outline -> outline.fragment().map(FragmentIdentity::isFirst).orElse(true))
                    .forEach(outline -> add(window, node, outline)));
    List<PatchCandidateExtent> wanted = findWanted(context, window);
    wanted.stream()
        .filter(ResemblancePass::isReady)
        .forEach(
            extent ->
                extent.sketch = sketches.getOrDefault(extent.fingerprint.prefix(), List.of()));
    context.retryNextRun(
        copiesOf(wanted.stream().filter(extent -> extent.sketch.isEmpty()).toList()));
    plan(context, wanted);
    context.supervisor().stepped(RunTotals.ZERO);
  }

  private ArrivalScanProgress reached() {
    return new ArrivalScanProgress(prefixes, cursors, List.copyOf(listing), List.copyOf(advanced));
  }

  private static FoundExtent describe(PatchCandidateExtent extent) {
    ExtentOutline outline = extent.outlines.get(0).outline();
    return new FoundExtent(
        extent.fingerprint.prefix(),
        extent.copies().stream().map(ReplicaOrFragment::node).distinct().toList(),
        true,
        weight(outline) + extent.sketch.size(),
        outline.blocks().stream()
            .map(ExtentOutline.BlockSummary::prefix)
            .sorted()
            .limit(BLOCK_FEATURES)
            .toList(),
        extent.sketch);
  }

  private Map<Fingerprint, PatchCandidateExtent> nextWindow() {
    Map<Fingerprint, PatchCandidateExtent> window = new LinkedHashMap<>();
    long weight = 0;
    while (!listing.isEmpty() && weight < WINDOW_BLOCKS) {
      // Small pages keep the nodes in step, so that a window has the uploads of about the same
      // time.
      int limit = Math.max(1, ControlRequest.MAX_ITEMS / 4 / listing.size());
      Map<NodeId, DedupNodeRequest.UnsketchedPage> pages =
          context
              .fanOut()
              .ask(
                  listing,
                  node ->
                      new DedupNodeRequest.ListUnsketched(
                          context.dryRunId(),
                          Optional.ofNullable(cursors.get(node)),
                          horizons.getOrDefault(node, 0L),
                          limit,
                          prefixes));
      listing.clear();
      for (Map.Entry<NodeId, DedupNodeRequest.UnsketchedPage> page : pages.entrySet()) {
        weight += add(window, page.getKey(), page.getValue());
      }
    }
    return window;
  }

  /** Returns the page's weight. */
  private long add(
      Map<Fingerprint, PatchCandidateExtent> window,
      NodeId node,
      DedupNodeRequest.UnsketchedPage page) {
    cursors.put(node, page.next());
    if (page.advanced()) {
      advanced.add(node);
    }
    if (page.more()) {
      listing.add(node);
    }
    page.outlines().forEach(outline -> add(window, node, outline));
    return page.outlines().stream().mapToLong(ResemblancePass::weight).sum();
  }

  private static void add(
      Map<Fingerprint, PatchCandidateExtent> window, NodeId node, ExtentOutline outline) {
    window
        .computeIfAbsent(outline.extent(), PatchCandidateExtent::new)
        .outlines
        .add(new PatchCandidateExtent.Outlined(ReplicaOrFragment.of(node, outline), outline));
  }

  private static long weight(ExtentOutline outline) {
    return outline.blocks().size()
        + REFERENCE_WEIGHT * Math.min(outline.references(), MAX_REFERENCES);
  }

  /**
   * Returns the next window's wanted extents. Those that could not be sketched are left to the next
   * run.
   */
  private List<PatchCandidateExtent> sketchWindow() {
    List<PatchCandidateExtent> wanted = findWanted(context, nextWindow());
    Set<PatchCandidateExtent> read =
        sketch(wanted.stream().filter(ResemblancePass::isReady).toList());
    context.retryNextRun(
        copiesOf(wanted.stream().filter(extent -> !read.contains(extent)).toList()));
    return wanted;
  }

  /** Looks the window's extents up in the catalog, and returns those that are not passed over. */
  private static List<PatchCandidateExtent> findWanted(
      PatchContext context, Map<Fingerprint, PatchCandidateExtent> window) {
    ExtentReferenceSummary.find(context, copiesOf(window.values()), MAX_REFERENCES)
        .forEach((extent, users) -> requireNonNull(window.get(extent)).users = users);
    context
        .bases(window.keySet())
        .forEach(
            (extent, hidden) ->
                requireNonNull(window.get(extent)).asBase = Optional.of(hidden.extent()));
    return window.values().stream().filter(extent -> !isPassedOver(extent)).toList();
  }

  private static void plan(PatchContext context, List<PatchCandidateExtent> wanted) {
    new ExtentPatcher(
            context,
            wanted.stream()
                .filter(extent -> !extent.sketch.isEmpty())
                .sorted(comparing(extent -> extent.users.first(), ExtentPosition.ORDER))
                .toList(),
            wanted.stream().filter(ResemblancePass::isUnused).toList())
        .run();
  }

  /**
   * An extent that one of its users forbids to patch stays stored, so patching it for the others
   * would free nothing.
   */
  private static boolean isPassedOver(PatchCandidateExtent extent) {
    return extent.asBase.isEmpty() && extent.users.any(Patchability.FORBIDDEN);
  }

  /** Its objects are deleted, or their uploads have not committed. */
  private static boolean isUnused(PatchCandidateExtent extent) {
    return extent.asBase.isEmpty() && !extent.users.any(Patchability.ALLOWED);
  }

  /**
   * An extent waits for a later run if its upload is still running, or if only deleted objects use
   * it, since it may be uploaded again. A base does not wait: its hidden entry only looks like an
   * uncommitted upload.
   */
  private static boolean isReady(PatchCandidateExtent extent) {
    return extent.asCandidate().isPresent()
        && (extent.asBase.isPresent() || !extent.users.any(Patchability.UNCOMMITTED));
  }

  /** Returns those that could be read. */
  private Set<PatchCandidateExtent> sketch(List<PatchCandidateExtent> extents) {
    Set<PatchCandidateExtent> read = new HashSet<>();
    for (List<PatchCandidateExtent> step :
        BatchSplitter.byWeight(extents, SKETCH_STEP_BYTES, extent -> extent.primary().length())) {
      Map<NodeId, List<PatchCandidateExtent>> byNode = new LinkedHashMap<>();
      step.forEach(extent -> NodeFanOut.add(byNode, extent.primary().node(), extent));
      context
          .fanOut()
          .askInBatches(
              byNode,
              SKETCH_REQUEST_BYTES,
              extent -> extent.primary().length(),
              batch ->
                  new DedupNodeRequest.ComputeSketches(
                      batch.stream()
                          .map(extent -> extent.asCandidate().orElseThrow().range().bytes())
                          .toList()))
          .forEach(
              (node, answers) -> {
                Iterator<PatchCandidateExtent> inOrder =
                    requireNonNull(byNode.get(node)).iterator();
                for (Optional<List<Long>> sketch :
                    answers.stream().flatMap(List::stream).toList()) {
                  PatchCandidateExtent extent = inOrder.next();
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

  private static List<ReplicaOrFragment> copiesOf(Collection<PatchCandidateExtent> extents) {
    return extents.stream().flatMap(extent -> extent.copies().stream()).toList();
  }
}
