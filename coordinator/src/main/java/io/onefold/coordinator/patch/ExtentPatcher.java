package io.onefold.coordinator.patch;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toCollection;

import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.core.admin.RunTotals;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.DedupNodeRequest;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Decides, in the order of their upload, whether each extent of a window becomes a patch or stays
 * plain. One that stays plain gets its sketch stored, and may be a base for those after it. Extents
 * that do not resemble each other are decided together, on their own nodes.
 *
 * <p>Not thread-safe; an instance serves one window. An extent that fails is left to the next run.
 */
final class ExtentPatcher {
  /** A patch that waits to be installed. */
  private record Made(PatchCandidateExtent extent, PatchExecutor.Store change) {}

  /** How far past the first undecided extent it looks for independent ones. */
  private static final int LOOKAHEAD = 256;

  private static final int MAX_EXTENTS_IN_A_STEP = 64;

  private static final int MAX_BATCH_EXTENTS = 1024;
  private static final long MAX_BATCH_BYTES = 32 << 20;
  private static final int MAX_SKETCHES_IN_A_REQUEST = 512;

  private final PatchContext context;
  private final Deque<PatchCandidateExtent> undecided;
  private final FreeableBlockTracker blocks;
  private final BaseSearch bases;

  private final List<Made> made = new ArrayList<>();
  private final List<PatchCandidateExtent> plain = new ArrayList<>();
  private final List<ReplicaOrFragment> failed = new ArrayList<>();
  private long madeBytes;

  /**
   * The extents have their sketches, and are in the order of their upload. The {@code unused} ones
   * count as keeping no blocks.
   */
  ExtentPatcher(
      PatchContext context, List<PatchCandidateExtent> extents, List<PatchCandidateExtent> unused) {
    this.context = context;
    undecided = new ArrayDeque<>(extents);
    blocks = new FreeableBlockTracker(Stream.concat(extents.stream(), unused.stream()).toList());
    bases =
        new BaseSearch(
            context,
            extents.stream()
                .flatMap(extent -> extent.sketch.stream())
                .collect(toCollection(TreeSet::new)));
  }

  void run() {
    while (!undecided.isEmpty()) {
      context.supervisor().stepped(new RunTotals(0, 0, 0, decide(takeIndependent()), 0));
      if (undecided.isEmpty()
          || made.size() >= context.batchSize(MAX_BATCH_EXTENTS)
          || madeBytes >= MAX_BATCH_BYTES) {
        commit();
      }
    }
  }

  private List<PatchCandidateExtent> takeIndependent() {
    int most = context.batchSize(MAX_EXTENTS_IN_A_STEP);
    List<PatchCandidateExtent> taken = new ArrayList<>();
    Set<Long> earlier = new HashSet<>();
    Iterator<PatchCandidateExtent> extents = undecided.iterator();
    for (int seen = 0; seen < LOOKAHEAD && taken.size() < most && extents.hasNext(); seen++) {
      PatchCandidateExtent extent = extents.next();
      if (!SketchDependence.mustWait(extent.sketch, earlier)) {
        taken.add(extent);
        extents.remove();
      }
      earlier.addAll(extent.sketch);
    }
    return taken;
  }

  /** Returns the bytes of block data that were sent between nodes. */
  private long decide(List<PatchCandidateExtent> extents) {
    Map<PatchCandidateExtent, List<BaseCandidate>> chosen =
        bases.choose(
            extents.stream()
                .filter(extent -> extent.mayBePatched() && !blocks.ownBlocks(extent).isEmpty())
                .toList());
    chosen.values().removeIf(List::isEmpty);
    Map<PatchCandidateExtent, DataRequest.PatchAttempt> attempts =
        new NodePatchClient(context)
            .callEach(
                List.copyOf(chosen.keySet()),
                extent -> List.of(extent.primary().node()),
                extent ->
                    new DataRequest.MakePatch(
                        extent.asCandidate().orElseThrow().range(),
                        blocks.ownBlocks(extent),
                        requireNonNull(chosen.get(extent)).stream()
                            .map(BaseCandidate::range)
                            .toList()));
    long sent = 0;
    for (PatchCandidateExtent extent : extents) {
      List<BaseCandidate> candidates = chosen.get(extent);
      DataRequest.PatchAttempt attempt = attempts.get(extent);
      if (candidates == null) {
        keepPlain(extent);
      } else if (attempt == null) {
        fail(extent);
      } else {
        sent += basesSent(extent, candidates, attempt);
        if (attempt.patch().isPresent()) {
          sent += patch(extent, candidates, attempt.patch().get());
        } else {
          keepPlain(extent);
        }
      }
    }
    return sent;
  }

  private static long basesSent(
      PatchCandidateExtent extent,
      List<BaseCandidate> candidates,
      DataRequest.PatchAttempt attempt) {
    return IntStream.range(0, attempt.bytesRead().size())
        .filter(
            i ->
                candidates.get(i).entry().stripe().isPresent()
                    || !candidates.get(i).holders().contains(extent.primary().node()))
        .mapToLong(attempt.bytesRead()::get)
        .sum();
  }

  /** Returns the bytes that installing it sends. */
  private long patch(
      PatchCandidateExtent extent, List<BaseCandidate> candidates, DataRequest.StoredForm form) {
    List<NodeId> holders =
        Stream.concat(
                extent.copies().stream().map(ReplicaOrFragment::node),
                extent.users.readable().extent().nodes().stream())
            .toList();
    Optional<List<NodeId>> targets = context.targetsFor(holders);
    if (targets.isEmpty()) {
      fail(extent);
      return 0;
    }
    List<Fingerprint> used = form.recipe().patch().orElseThrow().baseFingerprints();
    List<Extent> sources =
        candidates.stream()
            .filter(candidate -> used.contains(candidate.fingerprint()))
            .map(BaseCandidate::entry)
            .toList();
    made.add(
        new Made(
            extent,
            new PatchExecutor.Store(
                extent.users.patchable(),
                ReplicaOrFragment.keysByNode(extent.copies()),
                form,
                targets.get(),
                sources)));
    madeBytes += form.blocks().bytes().length;
    return (long) form.blocks().bytes().length * targets.get().size();
  }

  private void keepPlain(PatchCandidateExtent extent) {
    plain.add(extent);
    blocks.keep(extent);
    bases.add(extent.asCandidate().orElseThrow(), extent.sketch);
  }

  private void fail(PatchCandidateExtent extent) {
    failed.addAll(extent.copies());
    blocks.keep(extent);
  }

  private void commit() {
    storeSketches();
    Set<ExtentPosition> changed =
        made.isEmpty()
            ? Set.of()
            : context.executor().apply(made.stream().map(Made::change).toList());
    long entries = 0;
    for (Made each : made) {
      long swapped =
          each.change().entries().stream()
              .filter(entry -> changed.contains(entry.position()))
              .count();
      entries += swapped;
      if (swapped < each.change().entries().size()) {
        fail(each.extent());
      }
    }
    context.retryNextRun(failed);
    failed.clear();
    made.clear();
    madeBytes = 0;
    context.supervisor().stepped(new RunTotals(0, 0, entries, 0, 0));
  }

  /**
   * Every replica gets the sketch, also those that the window has not reached, so that none is
   * sketched again.
   */
  private void storeSketches() {
    Map<NodeId, List<DedupNodeRequest.Sketch>> sketches = new LinkedHashMap<>();
    for (PatchCandidateExtent extent : plain) {
      Set<Map.Entry<NodeId, Fingerprint>> copies = new LinkedHashSet<>();
      extent.copies().forEach(copy -> copies.add(Map.entry(copy.node(), copy.key())));
      extent.users.patchable().stream()
          .filter(entry -> entry.extent().stripe().isEmpty())
          .flatMap(entry -> entry.extent().nodes().stream())
          .forEach(node -> copies.add(Map.entry(node, extent.fingerprint)));
      copies.forEach(
          copy ->
              NodeFanOut.add(
                  sketches,
                  copy.getKey(),
                  new DedupNodeRequest.Sketch(copy.getValue(), extent.sketch)));
    }
    plain.clear();
    context
        .fanOut()
        .askInBatches(
            sketches,
            MAX_SKETCHES_IN_A_REQUEST,
            batch -> new DedupNodeRequest.StoreSketches(context.dryRunId(), batch));
  }
}
