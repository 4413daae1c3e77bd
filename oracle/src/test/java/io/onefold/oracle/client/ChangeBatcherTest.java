package io.onefold.oracle.client;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.core.rpc.Done;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.oracle.service.OracleConnection;
import io.onefold.oracle.service.OracleRequest;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;

class ChangeBatcherTest {
  @Test
  void changesPastTheQueuesLimitAreRefusedAtOnce() throws InterruptedException {
    CountDownLatch asked = new CountDownLatch(1);
    CompletableFuture<Done> never = new CompletableFuture<>();
    OracleConnection hanging =
        new OracleConnection() {
          @Override
          public ProcessAddress address() {
            return new ProcessAddress("nowhere", 1);
          }

          @Override
          public <R> R call(OracleRequest<R> request, Duration timeout) {
            asked.countDown();
            throw new AssertionError(Refusal.join(never));
          }
        };
    List<Future<byte[]>> replies = new ArrayList<>();
    try (LeaderFailoverCaller leader =
            new LeaderFailoverCaller(List.of(hanging), System::nanoTime);
        ChangeBatcher batcher = ChangeBatcher.start(leader, 1)) {
      replies.add(batcher.submit(new byte[1]));
      asked.await();
      for (int i = 0; i < ChangeBatcher.MAX_WAITING; i++) {
        replies.add(batcher.submit(new byte[1]));
      }
      assertThatThrownBy(() -> batcher.submit(new byte[1]))
          .hasFieldOrPropertyWithValue("reason", RefusalReason.OVERLOADED);
    }
    for (Future<byte[]> reply : List.of(replies.get(0), replies.get(ChangeBatcher.MAX_WAITING))) {
      assertThatThrownBy(() -> Refusal.join(reply)).hasMessage("the process is stopping");
    }
  }
}
