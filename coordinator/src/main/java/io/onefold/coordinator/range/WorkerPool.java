package io.onefold.coordinator.range;

import io.onefold.core.rpc.ProcessAddress;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** The workers of the processes with the coordinator role. Thread-safe; no call blocks. */
public interface WorkerPool {
  /** The processes that are up and reachable, this one included. */
  List<ProcessAddress> members();

  /** Fails as {@code UNAVAILABLE}, or with a timeout, if the worker does not answer. */
  <R> CompletableFuture<R> ask(ProcessAddress worker, WorkerRequest<R> request);
}
