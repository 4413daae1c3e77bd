package io.onefold.oracle.membership;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.rpc.ProcessAddress;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class MembershipChangePlannerTest {
  private static final ProcessAddress A = new ProcessAddress("a", 1);
  private static final ProcessAddress B = new ProcessAddress("b", 1);
  private static final ProcessAddress C = new ProcessAddress("c", 1);
  private static final ProcessAddress D = new ProcessAddress("d", 1);
  private static final List<ProcessAddress> JOIN = List.of(A, B, C);
  private static final Map<PeerId, ProcessAddress> MEMBERS = Map.of(id(1), A, id(2), B, id(3), C);

  private static PeerId id(long bits) {
    return new PeerId(bits);
  }

  private static PeerStatus member(long id, List<ProcessAddress> join) {
    return new PeerStatus(id(id), Optional.of(7L), false, join, Optional.of(1L));
  }

  private static Optional<Map<PeerId, ProcessAddress>> next(
      Map<PeerId, ProcessAddress> members, Map<ProcessAddress, PeerStatus> answers) {
    return MembershipChangePlanner.next(answers.get(A), members, answers);
  }

  @Test
  void anUnreachableOracleStaysAMember() {
    assertThat(next(MEMBERS, Map.of(A, member(1, JOIN), B, member(2, JOIN)))).isEmpty();
  }

  @Test
  void newcomersAreAdmittedOneAtATime() {
    Map<ProcessAddress, PeerStatus> all =
        Map.of(A, member(1, JOIN), B, member(2, JOIN), C, member(3, JOIN));
    Map<PeerId, ProcessAddress> two = next(Map.of(id(1), A), all).orElseThrow();
    assertThat(two).hasSize(2).containsKey(id(1));
    assertThat(next(two, all)).contains(MEMBERS);
    assertThat(next(MEMBERS, all)).isEmpty();
  }

  @Test
  void aWipedOracleReplacesOnlyTheMemberAtItsAddress() {
    assertThat(next(MEMBERS, Map.of(A, member(1, JOIN), C, member(4, JOIN))))
        .contains(Map.of(id(1), A, id(2), B, id(4), C));
  }

  @Test
  void anOracleIsReplacedOnlyOnceAllHaveTheNewList() {
    List<ProcessAddress> later = List.of(A, B, D);
    assertThat(next(MEMBERS, Map.of(A, member(1, later), B, member(2, JOIN), D, member(4, later))))
        .isEmpty();
    assertThat(next(MEMBERS, Map.of(A, member(1, later), B, member(2, later), D, member(4, later))))
        .contains(Map.of(id(1), A, id(2), B, id(4), D));
  }

  @Test
  void anOracleThatLeftTheListIsRemoved() {
    List<ProcessAddress> fewer = List.of(A, B);
    assertThat(next(MEMBERS, Map.of(A, member(1, fewer), B, member(2, fewer), C, member(3, JOIN))))
        .contains(Map.of(id(1), A, id(2), B));
  }

  @Test
  void anotherGroupsOracleIsNotAdmitted() {
    PeerStatus foreign = new PeerStatus(id(4), Optional.of(8L), false, JOIN, Optional.of(1L));
    assertThat(next(MEMBERS, Map.of(A, member(1, JOIN), B, member(2, JOIN), C, foreign))).isEmpty();
  }

  @Test
  void aLeaderWithoutAListDropsNobody() {
    assertThat(MembershipChangePlanner.next(member(1, List.of()), MEMBERS, Map.of())).isEmpty();
  }
}
