package io.onefold.coordinator.range;

import io.onefold.coordinator.hint.FoundExtent;
import io.onefold.coordinator.hint.SearchRange;
import io.onefold.coordinator.patch.ArrivalScanProgress;
import io.onefold.core.codec.MessageId;
import io.onefold.core.codec.Since;
import java.util.List;

/**
 * One range of a hint: a piece of work for one coordinator. It may be done twice, even at the same
 * time.
 */
public sealed interface RangeTask {
  /** Finds the identical extents of a range, and brings them together. */
  @Since(2)
  @MessageId(405)
  record MoveIdentical(SearchRange range) implements RangeTask {}

  /** Finds the next window of similar extents in a range. */
  @Since(2)
  @MessageId(406)
  record FindSimilar(SearchRange range) implements RangeTask {}

  /** Lays a group of similar extents where their blocks are. */
  @Since(2)
  @MessageId(407)
  record PlaceSimilar(List<FoundExtent> group) implements RangeTask {}

  /** Gives up the bases that no longer pay. */
  @Since(2)
  @MessageId(408)
  record ReviewBases() implements RangeTask {}

  /** Has the next window of new extents in a range sketched. */
  @Since(2)
  @MessageId(409)
  record SketchArrivals(ArrivalScanProgress range) implements RangeTask {}

  /** Makes each extent of a group a patch, or keeps it plain. */
  @Since(2)
  @MessageId(410)
  record DecidePatches(List<FoundExtent> group) implements RangeTask {}
}
