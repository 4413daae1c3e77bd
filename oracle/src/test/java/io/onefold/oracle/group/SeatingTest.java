package io.onefold.oracle.group;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.call.Address;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class SeatingTest {
  private static final Address A = new Address("a", 1);
  private static final Address B = new Address("b", 1);
  private static final Address C = new Address("c", 1);
  private static final Address D = new Address("d", 1);
  private static final List<Address> JOIN = List.of(A, B, C);
  private static final Map<PeerId, Address> MEMBERS = Map.of(id(1), A, id(2), B, id(3), C);

  private static PeerId id(long bits) {
    return new PeerId(bits);
  }

  private static Standing member(long id, List<Address> join) {
    return new Standing(id(id), Optional.of(7L), false, join, Optional.of(1L));
  }

  private static Optional<Map<PeerId, Address>> next(
      Map<PeerId, Address> members, Map<Address, Standing> answers) {
    return Seating.next(answers.get(A), members, answers);
  }

  @Test
  void anOracleThatIsAwayKeepsItsSeat() {
    assertThat(next(MEMBERS, Map.of(A, member(1, JOIN), B, member(2, JOIN)))).isEmpty();
  }

  @Test
  void newcomersAreAdmittedOneAtATime() {
    Map<Address, Standing> all = Map.of(A, member(1, JOIN), B, member(2, JOIN), C, member(3, JOIN));
    Map<PeerId, Address> two = next(Map.of(id(1), A), all).orElseThrow();
    assertThat(two).hasSize(2).containsKey(id(1));
    assertThat(next(two, all)).contains(MEMBERS);
    assertThat(next(MEMBERS, all)).isEmpty();
  }

  @Test
  void aWipedOracleTakesTheSeatOfItsFormerSelfAndNoOther() {
    assertThat(next(MEMBERS, Map.of(A, member(1, JOIN), C, member(4, JOIN))))
        .contains(Map.of(id(1), A, id(2), B, id(4), C));
  }

  @Test
  void anOracleIsReplacedOnlyOnceAllHaveTheNewList() {
    List<Address> later = List.of(A, B, D);
    assertThat(next(MEMBERS, Map.of(A, member(1, later), B, member(2, JOIN), D, member(4, later))))
        .isEmpty();
    assertThat(next(MEMBERS, Map.of(A, member(1, later), B, member(2, later), D, member(4, later))))
        .contains(Map.of(id(1), A, id(2), B, id(4), D));
  }

  @Test
  void anOracleThatLeftTheListLosesItsSeat() {
    List<Address> fewer = List.of(A, B);
    assertThat(next(MEMBERS, Map.of(A, member(1, fewer), B, member(2, fewer), C, member(3, JOIN))))
        .contains(Map.of(id(1), A, id(2), B));
  }

  @Test
  void anotherGroupsOracleIsNotAdmitted() {
    Standing stranger = new Standing(id(4), Optional.of(8L), false, JOIN, Optional.of(1L));
    assertThat(next(MEMBERS, Map.of(A, member(1, JOIN), B, member(2, JOIN), C, stranger)))
        .isEmpty();
  }

  @Test
  void aLeaderWithoutAListDropsNobody() {
    assertThat(Seating.next(member(1, List.of()), MEMBERS, Map.of())).isEmpty();
  }
}
