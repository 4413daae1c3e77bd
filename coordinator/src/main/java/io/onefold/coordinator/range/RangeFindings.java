package io.onefold.coordinator.range;

import io.onefold.coordinator.hint.FoundExtent;
import io.onefold.coordinator.hint.SearchRange;
import io.onefold.coordinator.patch.ArrivalScanProgress;
import io.onefold.core.codec.MessageId;
import io.onefold.core.codec.Since;
import java.util.List;
import java.util.Optional;

/**
 * What a {@link RangeTask} that only searches has found.
 *
 * @param rest what is left of the range after {@link RangeTask.FindSimilar}, if anything
 * @param arrivals how far {@link RangeTask.SketchArrivals} has got
 */
@Since(2)
@MessageId(411)
public record RangeFindings(
    List<FoundExtent> found, Optional<SearchRange> rest, Optional<ArrivalScanProgress> arrivals) {
  public static final RangeFindings NONE =
      new RangeFindings(List.of(), Optional.empty(), Optional.empty());

  public RangeFindings withFound(List<FoundExtent> extents) {
    return new RangeFindings(extents, rest, arrivals);
  }
}
