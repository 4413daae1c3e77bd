package io.onefold.coordinator.daemon;

import static java.util.Objects.requireNonNull;

import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.range.WorkerPool;
import io.onefold.coordinator.range.WorkerRequest;
import io.onefold.core.concurrent.Threads;
import io.onefold.core.rpc.ProcessAddress;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;

/** Real workers in this process, reached without Akka. */
final class LocalWorkerPool implements WorkerPool, AutoCloseable {
  private final Map<ProcessAddress, RangeWorker> workers = new LinkedHashMap<>();
  private final ExecutorService threads = Executors.newCachedThreadPool(Threads.named("poll"));

  /** Sees each request before its worker does. A refusal that it throws is the answer. */
  volatile BiConsumer<ProcessAddress, WorkerRequest<?>> interceptor = (worker, request) -> {};

  LocalWorkerPool(ClusterContext context, int count) {
    IntStream.range(0, count)
        .forEach(port -> workers.put(new ProcessAddress("worker", port), new RangeWorker(context)));
  }

  @Override
  public List<ProcessAddress> members() {
    return List.copyOf(workers.keySet());
  }

  @Override
  @SuppressWarnings("unchecked")
  public <R> CompletableFuture<R> ask(ProcessAddress worker, WorkerRequest<R> request) {
    return CompletableFuture.supplyAsync(
        () -> {
          interceptor.accept(worker, request);
          return (R) requireNonNull(workers.get(worker)).handle(request);
        },
        threads);
  }

  @Override
  public void close() {
    workers.values().forEach(RangeWorker::close);
    threads.shutdownNow();
  }
}
