package io.onefold.core.admin;

import io.onefold.core.codec.Formats;
import io.onefold.core.codec.MessageId;
import java.util.List;
import java.util.stream.Stream;

/** What a run is to do. A dry run moves nothing, and reports what a real one would. */
@MessageId(1758373)
public record DedupRunRequest(List<DedupHintKind> hints, boolean dryRun) {
  /** A real run with all the hints that a cluster of this format allows. */
  public static DedupRunRequest defaultAt(int format) {
    return new DedupRunRequest(
        Stream.of(DedupHintKind.values()).filter(hint -> Formats.neededBy(hint) <= format).toList(),
        false);
  }

  public DedupRunRequest {
    hints = hints.stream().distinct().sorted().toList();
  }
}
