package io.onefold.core.node;

import io.onefold.core.admin.DedupHintKind;
import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.FragmentIdentity;
import io.onefold.core.codec.MessageId;
import io.onefold.core.codec.Since;
import io.onefold.core.manifest.ExtentRange;
import io.onefold.core.manifest.ExtentReference;
import io.onefold.core.rpc.Done;
import java.util.List;
import java.util.Optional;

/**
 * What the daemon asks in order to find duplicates.
 *
 * <p>A node stamps each extent when it arrives, and again when it gains a reference. Stamps only
 * grow, so a checkpoint is a stamp. Extents are named by {@link Fingerprint#prefix}.
 *
 * <p>A {@code simulationId} is {@link #REAL}, or the id of a dry run. A dry run sees the node as it
 * was at the dry run's first request, plus the moves that it has simulated since.
 */
public sealed interface DedupNodeRequest<R> extends ControlRequest<R> {
  long REAL = 0;

  /** The most extents in one {@link GetOutlines}. */
  int MAX_OUTLINES = 128;

  /**
   * A feature shared by more of a node's extents than this, such as a block of zeros, is a poor
   * sign of similarity.
   */
  int MAX_EXTENTS_PER_FEATURE = 32;

  /**
   * What a run is to handle at a node: the stamps above {@code checkpoint} up to {@code horizon}.
   * Earlier extents are old, and serve only as matches for new ones. Later extents are ignored.
   *
   * @param keys limits {@link ListAllKeys} to these keys, and {@link ListNewKeys} to the extents
   *     with these prefixes
   */
  @MessageId(661696)
  record StampRange(
      long simulationId,
      DedupHintKind hint,
      long checkpoint,
      long horizon,
      @Since(2) Optional<HintKeyRange> keys) {
    public StampRange(long simulationId, DedupHintKind hint, long checkpoint, long horizon) {
      this(simulationId, hint, checkpoint, horizon, Optional.empty());
    }

    public StampRange within(HintKeyRange range) {
      return new StampRange(simulationId, hint, checkpoint, horizon, Optional.of(range));
    }
  }

  /**
   * A node's horizon and its savings so far.
   *
   * @param horizon the latest stamp that is old enough
   * @param deduplicatedBytes how far moves have lowered its stored bytes, ever; may be negative
   */
  @MessageId(1817733)
  record NodeProgress(long horizon, long deduplicatedBytes) {}

  @MessageId(493878)
  record GetProgress(long simulationId, long minimumAgeMillis)
      implements DedupNodeRequest<NodeProgress> {}

  /** How many extents the range holds, counted no further than {@code limit}. */
  @MessageId(1737002)
  record CountNewExtents(StampRange range, long limit) implements DedupNodeRequest<Long> {}

  /** A page of hint keys, and where the next page starts. */
  @MessageId(558085)
  record KeyPage(PackedHintKeyList keys, Optional<Long> next) {}

  /**
   * The hint keys of about {@code limit} of the range's extents, from the stamp {@code from} on.
   */
  @MessageId(502857)
  record ListNewKeys(StampRange range, long from, int limit) implements DedupNodeRequest<KeyPage> {}

  /**
   * About {@code limit} hint keys, old and new, from the key {@code from} on. Entries with equal
   * keys stay on one page.
   */
  @MessageId(1394762)
  record ListAllKeys(StampRange range, long from, int limit) implements DedupNodeRequest<KeyPage> {}

  /**
   * The node's hint keys that match {@code keys}, from the key {@code from} on. Entries with equal
   * keys stay on one page.
   */
  @MessageId(834572)
  record Probe(StampRange range, PackedHintKeyList keys, long from)
      implements DedupNodeRequest<KeyPage> {}

  /**
   * A copy of an extent. {@code ownBytes} is the length of the blocks that dropping it would free.
   * For a fragment, {@code extent} is the whole extent's fingerprint.
   */
  @MessageId(1765141)
  record ExtentCopy(
      Fingerprint extent,
      int length,
      long references,
      int ownBytes,
      @Since(2) Optional<FragmentIdentity> fragment) {
    public ExtentCopy(Fingerprint extent, int length, long references, int ownBytes) {
      this(extent, length, references, ownBytes, Optional.empty());
    }
  }

  @MessageId(2081340)
  record FindCopies(long simulationId, List<Long> extents)
      implements DedupNodeRequest<List<ExtentCopy>> {}

  @MessageId(348001)
  record GetOutlines(long simulationId, List<Long> extents)
      implements DedupNodeRequest<List<ExtentOutline>> {}

  /** The recipes of those extents that the node holds. */
  @MessageId(807775)
  record GetRecipes(long simulationId, List<Fingerprint> extents)
      implements DedupNodeRequest<List<ExtentRecipe>> {}

  /** Gives extents new stamps, so that the next run retries what this one could not finish. */
  @MessageId(1581282)
  record Restamp(List<Fingerprint> extents) implements DedupNodeRequest<Done> {}

  /**
   * References that a dry run would take. The position of the first tells where the extent's bytes
   * are.
   */
  @MessageId(290037)
  record SimulatedReferences(
      ExtentRecipe recipe, long references, @Since(2) Optional<ExtentReference> first) {
    public SimulatedReferences(ExtentRecipe recipe, long references) {
      this(recipe, references, Optional.empty());
    }
  }

  /**
   * Simulates taking references in a dry run. Answers the length of the blocks that the node
   * lacked.
   */
  @MessageId(1030595)
  record SimulateReplicate(long simulationId, List<SimulatedReferences> gains)
      implements DedupNodeRequest<Long> {}

  /** Simulates dropping extents in a dry run, with all their references. */
  @MessageId(312412)
  record SimulateDrop(long simulationId, List<Fingerprint> extents)
      implements DedupNodeRequest<Done> {}

  @MessageId(831770)
  record EndDryRun(long simulationId) implements DedupNodeRequest<Done> {}

  /** For each extent, how large its stored blocks are for their length, in thousandths. */
  @Since(2)
  @MessageId(285)
  record MeasureCompression(long simulationId, List<Fingerprint> extents)
      implements DedupNodeRequest<List<Integer>> {}

  /**
   * How far the resemblance hint has got among the extents that runs moved to a node, which have
   * <i>quiet</i> stamps, and among its other extents.
   */
  @Since(2)
  @MessageId(286)
  record ArrivalCursor(long quietStamp, long stamp) {}

  /**
   * A page of extents, the cursor after it, whether more may follow, and whether the cursor moved.
   */
  @Since(2)
  @MessageId(287)
  record UnsketchedPage(
      List<ExtentOutline> outlines, ArrivalCursor next, boolean more, boolean advanced) {}

  /**
   * About {@code limit} of the extents with these prefixes that could have a sketch and have none.
   * Without {@code from}, it starts at the node's own cursor.
   */
  @Since(2)
  @MessageId(288)
  record ListUnsketched(
      long simulationId,
      Optional<ArrivalCursor> from,
      long horizon,
      int limit,
      HintKeyRange prefixes)
      implements DedupNodeRequest<UnsketchedPage> {}

  /** Moves the node's own cursor on. It never moves back. */
  @Since(2)
  @MessageId(289)
  record MarkConsidered(ArrivalCursor cursor) implements DedupNodeRequest<Done> {}

  /**
   * Reads each extent, and answers with its sketch if it could be read. A node that lacks its key
   * finds no features.
   */
  @Since(2)
  @MessageId(290)
  record ComputeSketches(List<ExtentRange> extents)
      implements DedupNodeRequest<List<Optional<List<Long>>>> {}

  /** The features of what a node stores under a key. */
  @Since(2)
  @MessageId(291)
  record Sketch(Fingerprint extent, List<Long> features) {}

  /**
   * Adds sketches to the recipes that have none, which makes their extents candidates for bases.
   */
  @Since(2)
  @MessageId(292)
  record StoreSketches(long simulationId, List<Sketch> sketches)
      implements DedupNodeRequest<Done> {}
}
