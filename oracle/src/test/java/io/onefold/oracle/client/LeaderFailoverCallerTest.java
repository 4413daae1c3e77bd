package io.onefold.oracle.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.oracle.service.OracleConnection;
import io.onefold.oracle.service.OracleRequest;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class LeaderFailoverCallerTest {
  private final AtomicLong nanos = new AtomicLong();

  /** How many more probes fail, each after a second. */
  private final AtomicInteger failingProbes = new AtomicInteger();

  private final AtomicInteger leading = new AtomicInteger();
  private final List<OracleConnection> connections = List.of(connectionTo(0), connectionTo(1));
  private final LeaderFailoverCaller leader = new LeaderFailoverCaller(connections, nanos::get);

  private OracleConnection connectionTo(int number) {
    return new OracleConnection() {
      @Override
      public ProcessAddress address() {
        return new ProcessAddress("oracle", number);
      }

      @Override
      public <R> R call(OracleRequest<R> request, Duration timeout) {
        if (number != leading.get()) {
          throw unavailable();
        } else if (failingProbes.getAndUpdate(left -> Math.max(0, left - 1)) > 0) {
          advanceSeconds(1);
          throw unavailable();
        }
        return null;
      }
    };
  }

  private static Refusal unavailable() {
    return new Refusal(RefusalReason.UNAVAILABLE, "it does not lead");
  }

  private void advanceSeconds(int seconds) {
    nanos.addAndGet(Duration.ofSeconds(seconds).toNanos());
  }

  private int whoAnswers() {
    return leader.call(
        nanos.get(),
        connection -> {
          connection.call(new OracleRequest.Probe(), OracleConnection.CALL_TIMEOUT);
          return connection.address().port();
        });
  }

  @AfterEach
  void close() {
    leader.close();
  }

  @Test
  void aCallIsRetriedDuringAnElection() {
    assertThat(whoAnswers()).isZero();
    leading.set(1);
    failingProbes.set(8);
    assertThat(whoAnswers()).isOne();
    assertThat(leader.address()).contains(connections.get(1).address());
  }

  @Test
  void duringALongOutageCallsFailAfterOneSearch() {
    failingProbes.set(100);
    assertThatThrownBy(this::whoAnswers)
        .hasMessageContaining("no leader")
        .hasMessageContaining("oracle:1: it does not lead");
    int left = failingProbes.get();
    assertThatThrownBy(this::whoAnswers).hasMessageContaining("no leader");
    assertThat(failingProbes).hasValue(left - 1);
    assertThat(leader.address()).isEmpty();
    failingProbes.set(0);
    assertThat(whoAnswers()).isZero();
  }

  @Test
  void aLateFailureOfTheLastLeaderDoesNotShortenTheNextWait() {
    leader.call(
        nanos.get(),
        connection -> {
          if (leading.getAndSet(1) == 0) {
            assertThat(whoAnswers()).isOne();
            throw unavailable();
          }
          return connection;
        });
    advanceSeconds(8);
    failingProbes.set(5);
    assertThat(whoAnswers()).isOne();
  }
}
