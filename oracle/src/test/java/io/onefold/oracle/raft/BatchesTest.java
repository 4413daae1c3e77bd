package io.onefold.oracle.raft;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.core.call.Address;
import io.onefold.core.call.Done;
import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;

class BatchesTest {
  @Test
  void changesPastTheQueuesLimitAreRefusedAtOnce() throws InterruptedException {
    CountDownLatch asked = new CountDownLatch(1);
    CompletableFuture<Done> never = new CompletableFuture<>();
    Link hanging =
        new Link() {
          @Override
          public Address address() {
            return new Address("nowhere", 1);
          }

          @Override
          public <R> R call(Call<R> call, Duration timeout) {
            asked.countDown();
            throw new AssertionError(Refusal.join(never));
          }
        };
    List<Future<byte[]>> replies = new ArrayList<>();
    try (Leader leader = new Leader(List.of(hanging), System::nanoTime);
        Batches batches = Batches.start(leader, 1)) {
      replies.add(batches.submit(new byte[1]));
      asked.await();
      for (int i = 0; i < Batches.MAX_WAITING; i++) {
        replies.add(batches.submit(new byte[1]));
      }
      assertThatThrownBy(() -> batches.submit(new byte[1]))
          .hasFieldOrPropertyWithValue("reason", Reason.OVERLOADED);
    }
    for (Future<byte[]> reply : List.of(replies.get(0), replies.get(Batches.MAX_WAITING))) {
      assertThatThrownBy(() -> Refusal.join(reply)).hasMessage("the process is stopping");
    }
  }
}
