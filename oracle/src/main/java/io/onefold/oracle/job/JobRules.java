package io.onefold.oracle.job;

import io.onefold.core.admin.Job;
import io.onefold.core.admin.WorkState;
import io.onefold.core.catalog.JobChange;
import io.onefold.core.catalog.JobQuery;
import io.onefold.core.catalog.JobQuery.StoredJob;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.rpc.Done;
import io.onefold.oracle.rules.CatalogRuleRegistry;
import io.onefold.oracle.rules.Transaction;
import java.util.List;

/** Rules for the record of jobs. The coordinator decides which jobs to keep. */
public final class JobRules {
  private static final int PAGE = 32;

  /** By id. */
  static final Table<StoredJob> JOBS = new Table<>('O', StoredJob.class);

  private JobRules() {}

  public static void register(CatalogRuleRegistry rules) {
    rules.onChange(JobChange.SaveJob.class, JobRules::save);
    rules.onChange(JobChange.ForgetJobs.class, JobRules::forget);
    rules.onQuery(JobQuery.Jobs.class, JobRules::page);
  }

  /** A late save, or one from a coordinator that has been replaced, must not undo a job's end. */
  private static Done save(Transaction tx, JobChange.SaveJob save) {
    Job job = save.job().job();
    WorkState stored =
        JOBS.get(tx.entries(), key(job.id()))
            .map(old -> old.job().state())
            .orElse(WorkState.RUNNING);
    if (!stored.isOver() || (stored != WorkState.DONE && job.state().isOver())) {
      JOBS.put(tx.entries(), key(job.id()), save.job());
    }
    return Done.DONE;
  }

  private static Done forget(Transaction tx, JobChange.ForgetJobs forget) {
    forget.ids().forEach(id -> JOBS.delete(tx.entries(), key(id)));
    return Done.DONE;
  }

  private static List<StoredJob> page(KeyValueView view, JobQuery.Jobs query) {
    return JOBS.page(view, TableKey.EMPTY, key(query.from()), PAGE).stream()
        .map(Table.Row::value)
        .toList();
  }

  private static TableKey key(long id) {
    return TableKey.EMPTY.number(id);
  }
}
