package io.onefold.core.admin;

import io.onefold.core.codec.MessageId;
import java.util.List;

/** What a run is to do. A dry run moves nothing, and reports what a real one would. */
@MessageId(1758373)
public record RunRequest(List<Hint> hints, boolean dryRun) {
  public static final RunRequest DEFAULT = new RunRequest(List.of(Hint.values()), false);

  public RunRequest {
    hints = hints.stream().distinct().sorted().toList();
  }
}
