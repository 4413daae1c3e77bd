package io.onefold.coordinator.job;

import io.onefold.core.admin.Job;
import io.onefold.core.admin.WorkState;
import io.onefold.core.codec.Codecs;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Decides which jobs to forget. A pure function. */
final class JobRetention {
  static final int MAX_ENDED = 300;

  /**
   * All jobs travel in one message of at most 2 MiB, and a list of lost objects can take half of
   * that.
   */
  static final int MAX_BYTES = 1536 << 10;

  private JobRetention() {}

  /**
   * Returns the ids of the ended jobs that do not fit. The latest done job of each type is the last
   * to go, because gauges show its result.
   */
  static List<Long> surplus(List<Job> newestFirst) {
    Set<Class<?>> types = new HashSet<>();
    List<Job> ranked = new ArrayList<>();
    List<Job> others = new ArrayList<>();
    for (Job job : newestFirst) {
      if (job.state() == WorkState.DONE && types.add(job.task().getClass())) {
        ranked.add(job);
      } else if (job.state().isOver()) {
        others.add(job);
      }
    }
    ranked.addAll(others);
    List<Long> surplus = new ArrayList<>();
    int kept = 0;
    long keptBytes = 0;
    for (Job job : ranked) {
      int bytes = Codecs.of(Job.class).encode(job).length;
      if (kept < MAX_ENDED && keptBytes + bytes <= MAX_BYTES) {
        kept++;
        keptBytes += bytes;
      } else {
        surplus.add(job.id());
      }
    }
    return surplus;
  }
}
