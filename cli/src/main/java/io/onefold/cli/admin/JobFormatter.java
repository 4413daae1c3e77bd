package io.onefold.cli.admin;

import io.onefold.admin.json.JobJson;
import io.onefold.cli.input.EnumNames;
import io.onefold.cli.output.UnitFormatter;
import io.onefold.core.admin.JobProgress;

/** Puts a job's state into words. */
final class JobFormatter {
  private JobFormatter() {}

  /** Such as {@code 3 of 12 nodes (25.0%)}, or empty if the job reports no progress. */
  static String progress(JobJson job) {
    JobProgress progress = job.progress();
    if (progress == null) {
      return "";
    }
    String amounts =
        progress.unit() == JobProgress.Unit.BYTES
            ? UnitFormatter.bytes(progress.done()) + " of " + UnitFormatter.bytes(progress.total())
            : "%s of %s %s"
                .formatted(
                    UnitFormatter.count(progress.done()),
                    UnitFormatter.count(progress.total()),
                    EnumNames.of(progress.unit()));
    return amounts + " (" + UnitFormatter.percent(progress.done(), progress.total()) + ")";
  }
}
