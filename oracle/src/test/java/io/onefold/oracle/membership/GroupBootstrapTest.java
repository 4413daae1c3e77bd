package io.onefold.oracle.membership;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.core.rpc.ProcessAddress;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class GroupBootstrapTest {
  private static final List<ProcessAddress> JOIN =
      List.of(new ProcessAddress("a", 1), new ProcessAddress("b", 1), new ProcessAddress("c", 1));

  /** A letter for each oracle: blank, restored, silent, or the digit of its group. */
  private static RaftGroupIdentity decide(int self, String oracles) {
    Map<ProcessAddress, PeerStatus> answers = new HashMap<>();
    for (int i = 0; i < JOIN.size(); i++) {
      char kind = oracles.charAt(i);
      Optional<Long> group =
          Character.isDigit(kind) ? Optional.of((long) (kind - '0')) : Optional.empty();
      if (kind != 's') {
        answers.put(
            JOIN.get(i), new PeerStatus(new PeerId(i), group, kind == 'r', JOIN, Optional.empty()));
      }
    }
    return GroupBootstrap.decide(answers.get(JOIN.get(self)), answers, 99);
  }

  @Test
  void onlyTheFirstOfAllBlankOraclesFounds() {
    assertThat(decide(0, "bbb")).isEqualTo(new RaftGroupIdentity(99, true));
    assertThatThrownBy(() -> decide(1, "bbb")).hasMessage("it waits for a:1 to found the catalog");
  }

  @Test
  void nothingIsFoundedWhileAnOracleIsSilent() {
    assertThatThrownBy(() -> decide(0, "bbs")).hasMessageContaining("c:1 did not");
    assertThatThrownBy(() -> decide(0, "rbs")).hasMessageContaining("c:1 did not");
  }

  @Test
  void aBlankOracleJoinsTheOneGroupThatItFinds() {
    assertThat(decide(0, "bs7")).isEqualTo(new RaftGroupIdentity(7, false));
    assertThatThrownBy(() -> decide(0, "b78")).hasMessageContaining("different catalogs");
  }

  @Test
  void aRestoredOracleFoundsOnlyAmongBlankOnes() {
    assertThat(decide(2, "bbr")).isEqualTo(new RaftGroupIdentity(99, true));
    assertThatThrownBy(() -> decide(0, "bbr")).hasMessageContaining("restored oracle at c:1");
    assertThatThrownBy(() -> decide(2, "b7r")).hasMessageContaining("b:1 must be emptied");
    assertThatThrownBy(() -> decide(2, "rbr")).hasMessageContaining("a:1 must be emptied");
  }
}
