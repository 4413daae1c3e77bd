package io.onefold.core.catalog;

import io.onefold.core.codec.Since;
import io.onefold.core.codec.Tag;
import io.onefold.core.rpc.Done;
import java.util.List;

/** Changes to the record of jobs. */
public sealed interface JobChange<R> extends CatalogChange<R> {
  /**
   * Adds or replaces a job. One that is done stays as it is, and one that is over never runs again.
   */
  @Since(2)
  @Tag(150)
  record SaveJob(JobQuery.StoredJob job) implements JobChange<Done> {}

  @Since(2)
  @Tag(151)
  record ForgetJobs(List<Long> ids) implements JobChange<Done> {}
}
