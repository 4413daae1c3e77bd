package io.onefold.core.concurrent;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class CallBatcherTest {
  private static final Duration FOREVER = Duration.ofDays(1);
  private static final int HANGS = -1;

  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final CompletableFuture<Void> hanging = new CompletableFuture<>();
  private final CompletableFuture<Void> release = new CompletableFuture<>();
  private final Semaphore waiting = new Semaphore(0);

  /** Counts the callers that have joined a batch. */
  private final Waiter waiter =
      new Waiter() {
        @Override
        public void await(CountDownLatch event, Duration timeout) {
          waiting.release();
          Waiter.BLOCKING.await(event, timeout);
        }

        @Override
        public <T> T join(CompletableFuture<T> result) {
          waiting.release(result.isDone() ? 0 : 1);
          return Waiter.BLOCKING.join(result);
        }
      };

  @AfterEach
  void stop() {
    release.complete(null);
    threads.shutdown();
  }

  @Test
  void callsDuringOneBatchFormTheNextAndNeverJoinTheRunningOne() {
    CallBatcher<Integer, List<Integer>> batcher = behindAHungBatch(8, FOREVER);
    var first = join(batcher, 2);
    var second = join(batcher, 4);
    release.complete(null);
    assertThat(first.join()).isEqualTo(new CallBatcher.Outcome<>(List.of(2, 4), 0));
    assertThat(second.join()).isEqualTo(new CallBatcher.Outcome<>(List.of(2, 4), 1));
  }

  @Test
  void aBatchThatHangsHoldsUpOnlyItsOwnMembers() {
    assertThat(behindAHungBatch(8, Duration.ofMillis(1)).call(2).result()).containsExactly(2);
  }

  @Test
  void aBatchStartsOnceAnItemDoesNotFit() {
    CallBatcher<Integer, List<Integer>> batcher = behindAHungBatch(2, FOREVER);
    var even = join(batcher, 2);
    var odd = join(batcher, 3);
    assertThat(even.join().result()).containsExactly(2);
    release.complete(null);
    assertThat(odd.join().result()).containsExactly(3);
  }

  @Test
  void aFullBatchStartsAndItsFailureReachesEveryMember() {
    CallBatcher<Integer, List<Integer>> batcher = behindAHungBatch(2, FOREVER);
    var members =
        List.of(join(batcher, 0), CompletableFuture.supplyAsync(() -> batcher.call(2), threads));
    assertThat(members)
        .allSatisfy(member -> assertThatThrownBy(member::join).hasRootCauseMessage("no zeros"));
    assertThat(batcher.call(2).result()).containsExactly(2);
  }

  @Test
  void anInterruptOfTheFirstCallerDoesNotReachTheSharedWork() {
    CallBatcher<Integer, Boolean> batcher =
        new CallBatcher<>(
            2,
            FOREVER,
            (batch, next) -> true,
            batch -> Thread.currentThread().isInterrupted(),
            waiter);
    Thread.currentThread().interrupt();
    assertThat(batcher.call(1).result()).isFalse();
    assertThat(Thread.interrupted()).isTrue();
  }

  /** Its batches hold only even or only odd numbers, and fail on a zero. */
  private CallBatcher<Integer, List<Integer>> behindAHungBatch(int maxItems, Duration maxWait) {
    CallBatcher<Integer, List<Integer>> batcher =
        new CallBatcher<>(
            maxItems, maxWait, (batch, next) -> (batch.get(0) + next) % 2 == 0, this::work, waiter);
    var unused = join(batcher, HANGS);
    hanging.join();
    return batcher;
  }

  private List<Integer> work(List<Integer> batch) {
    if (batch.contains(HANGS)) {
      hanging.complete(null);
      release.join();
    } else if (batch.contains(0)) {
      throw new Refusal(RefusalReason.INVALID, "no zeros");
    }
    return batch;
  }

  private CompletableFuture<CallBatcher.Outcome<List<Integer>>> join(
      CallBatcher<Integer, List<Integer>> batcher, int item) {
    var outcome = CompletableFuture.supplyAsync(() -> batcher.call(item), threads);
    waiting.acquireUninterruptibly();
    return outcome;
  }
}
