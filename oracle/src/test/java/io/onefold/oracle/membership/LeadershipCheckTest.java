package io.onefold.oracle.membership;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.core.rpc.Refusal;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class LeadershipCheckTest {
  private static final PeerId SELF = new PeerId(1);
  private static final PeerId SECOND = new PeerId(2);
  private static final PeerId THIRD = new PeerId(3);
  private static final List<PeerId> ALL = List.of(SELF, SECOND, THIRD);

  private final Map<PeerId, Long> terms = new ConcurrentHashMap<>(Map.of(SECOND, 4L));
  private final LeadershipCheck leadershipCheck =
      new LeadershipCheck(
          SELF,
          peer ->
              terms.containsKey(peer) ? OptionalLong.of(terms.get(peer)) : OptionalLong.empty());

  @AfterEach
  void close() {
    leadershipCheck.close();
  }

  @Test
  void anEarlierConfirmationDoesNotServeALaterRead() {
    leadershipCheck.confirm(4, List.of(ALL));
    terms.put(SECOND, 5L);
    assertThatThrownBy(() -> leadershipCheck.confirm(4, List.of(ALL))).isInstanceOf(Refusal.class);
  }

  @Test
  void whileMembersChangeBothSetsMustAgree() {
    List<List<PeerId>> joint = List.of(ALL, List.of(SELF, THIRD));
    assertThatThrownBy(() -> leadershipCheck.confirm(4, joint)).isInstanceOf(Refusal.class);
    terms.put(THIRD, 3L);
    leadershipCheck.confirm(4, joint);
  }

  @Test
  void aLateAnswerToAnEarlierRoundDoesNotServeALaterRead() {
    CompletableFuture<Long> lateAnswer = new CompletableFuture<>();
    AtomicBoolean deposed = new AtomicBoolean();
    CompletableFuture<Boolean> secondAsked = new CompletableFuture<>();
    Function<PeerId, OptionalLong> termOf =
        peer -> {
          if (deposed.get()) {
            lateAnswer.complete(4L);
            return OptionalLong.of(5);
          } else if (peer.equals(SECOND)) {
            secondAsked.complete(true);
            return OptionalLong.of(lateAnswer.join());
          }
          secondAsked.join();
          return OptionalLong.of(4);
        };
    try (LeadershipCheck check = new LeadershipCheck(SELF, termOf)) {
      check.confirm(4, List.of(ALL));
      deposed.set(true);

      assertThatThrownBy(() -> check.confirm(4, List.of(ALL))).isInstanceOf(Refusal.class);
    }
  }
}
