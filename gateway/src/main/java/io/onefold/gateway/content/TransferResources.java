package io.onefold.gateway.content;

import io.onefold.core.concurrent.Threads;
import io.onefold.core.manifest.NodeId;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Semaphore;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * The threads and the memory budget for read-ahead and background writes. When either runs out, a
 * request does its work on its own thread, one extent at a time. Thread-safe.
 */
final class TransferResources implements AutoCloseable {
  private static final int THREADS = 256;

  /** Background transfers may hold the heap size divided by this, counted in extent bytes. */
  private static final int HEAP_SHARE = 16;

  private final int budget = (int) Math.min(1 << 28, Runtime.getRuntime().maxMemory() / HEAP_SHARE);
  private final Semaphore bytes = new Semaphore(budget);
  private final ExecutorService threads;

  TransferResources(ExecutorService threads) {
    this.threads = threads;
  }

  static ExecutorService newExecutor() {
    return new ThreadPoolExecutor(
        0,
        THREADS,
        1,
        TimeUnit.MINUTES,
        new SynchronousQueue<>(),
        Threads.named("content"),
        (task, pool) -> task.run());
  }

  boolean tryReserve(int length) {
    return bytes.tryAcquire(length);
  }

  boolean isHalfFree() {
    return bytes.availablePermits() >= budget / 2;
  }

  void release(int length) {
    bytes.release(length);
  }

  <T> CompletableFuture<T> submit(Supplier<T> work) {
    return CompletableFuture.supplyAsync(work, threads);
  }

  void execute(Runnable work) {
    threads.execute(work);
  }

  /** Calls all the nodes at once. The last call runs on the caller's thread. Keeps their order. */
  <R> Map<NodeId, CompletableFuture<R>> runEach(List<NodeId> nodes, Function<NodeId, R> call) {
    Map<NodeId, CompletableFuture<R>> results = new LinkedHashMap<>();
    for (NodeId node : nodes) {
      Supplier<R> task = () -> call.apply(node);
      results.put(node, results.size() == nodes.size() - 1 ? runOnCaller(task) : submit(task));
    }
    return results;
  }

  /** Runs work on the caller's thread, and returns its result or failure as a completed future. */
  static <T> CompletableFuture<T> runOnCaller(Supplier<T> work) {
    return CompletableFuture.supplyAsync(work, Runnable::run);
  }

  @Override
  public void close() {
    threads.shutdown();
  }
}
