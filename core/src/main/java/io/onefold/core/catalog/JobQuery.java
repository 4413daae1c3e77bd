package io.onefold.core.catalog;

import io.onefold.core.admin.Job;
import io.onefold.core.codec.Since;
import io.onefold.core.codec.Tag;
import java.util.List;

/** Reads of the record of jobs. */
public sealed interface JobQuery<R> extends CatalogQuery<R> {
  /** A job, and the incarnation of the catalog in which it was started. */
  @Since(2)
  record StoredJob(Job job, long incarnation) {}

  /** A page of jobs in order of id, from the id {@code from} on. Empty after the last. */
  @Since(2)
  @Tag(150)
  record Jobs(long from) implements JobQuery<List<StoredJob>> {}
}
