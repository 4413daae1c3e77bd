package io.onefold.core.admin;

import io.onefold.core.codec.MessageId;
import java.util.List;

/** What a run is to do. A dry run moves nothing, and reports what a real one would. */
@MessageId(1758373)
public record DedupRunRequest(List<DedupHint> hints, boolean dryRun) {
  public static final DedupRunRequest DEFAULT =
      new DedupRunRequest(List.of(DedupHint.values()), false);

  public DedupRunRequest {
    hints = hints.stream().distinct().sorted().toList();
  }
}
