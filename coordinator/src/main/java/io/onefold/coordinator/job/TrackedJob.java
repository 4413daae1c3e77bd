package io.onefold.coordinator.job;

import io.onefold.core.admin.Job;
import io.onefold.core.admin.JobProgress;
import io.onefold.core.admin.JobResult;
import io.onefold.core.admin.WorkState;
import io.onefold.core.catalog.JobQuery.StoredJob;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.TimeUnit;

/** One job's latest state, and whether the catalog has it. Thread-safe. */
final class TrackedJob implements RunningJobContext {
  private final long incarnation;
  private final long startedAtNanos;
  private Job job;
  private boolean cancelled;
  private boolean unsaved;

  /** A resumed job's time includes the time without a coordinator. */
  TrackedJob(StoredJob stored, long nowMillis) {
    job = stored.job();
    incarnation = stored.incarnation();
    long elapsedMillis = Math.max(job.elapsedMillis(), nowMillis - job.startedAtMillis());
    startedAtNanos = System.nanoTime() - TimeUnit.MILLISECONDS.toNanos(elapsedMillis);
  }

  long incarnation() {
    return incarnation;
  }

  synchronized Job status() {
    return job.state().isOver()
        ? job
        : next(job.state(), job.findings(), job.error(), job.progress());
  }

  /** Returns the job as it would be if it were done now. */
  synchronized Job asDone(JobResult result) {
    return next(WorkState.DONE, Optional.of(result), Optional.empty(), Optional.empty());
  }

  /** Returns the job as it would be if it broke off now. */
  synchronized Job asBrokenOff(WorkState state, Optional<String> error) {
    return next(state, job.findings(), error, job.progress());
  }

  synchronized void update(Job latest) {
    job = latest;
    unsaved = true;
  }

  synchronized void cancel() {
    cancelled = true;
    unsaved = true;
  }

  synchronized boolean isUnsaved() {
    return unsaved;
  }

  synchronized void setUnsaved(boolean value) {
    unsaved = value;
  }

  /**
   * A cancelled job is stored as over while it still finishes its step, so that it is never
   * resumed.
   */
  synchronized StoredJob toStored() {
    return new StoredJob(
        cancelled && !job.state().isOver()
            ? asBrokenOff(WorkState.CANCELLED, Optional.empty())
            : status(),
        incarnation);
  }

  @Override
  public synchronized void report(JobProgress progress) {
    update(next(job.state(), job.findings(), job.error(), Optional.of(progress)));
  }

  @Override
  public synchronized void report(JobProgress progress, JobResult soFar) {
    update(next(job.state(), Optional.of(soFar), job.error(), Optional.of(progress)));
  }

  @Override
  public synchronized Optional<JobResult> resultSoFar() {
    return job.findings();
  }

  @Override
  public synchronized void showPaused(boolean paused) {
    WorkState state = paused ? WorkState.PAUSED : WorkState.RUNNING;
    if (state != job.state()) {
      update(next(state, job.findings(), job.error(), job.progress()));
    }
  }

  @Override
  public synchronized void throwIfCancelled() {
    if (cancelled) {
      throw new CancellationException();
    }
  }

  private Job next(
      WorkState state,
      Optional<JobResult> findings,
      Optional<String> error,
      Optional<JobProgress> progress) {
    long elapsedMillis = TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - startedAtNanos);
    return new Job(
        job.id(),
        job.task(),
        state,
        elapsedMillis,
        findings,
        error,
        job.startedAtMillis(),
        progress);
  }
}
