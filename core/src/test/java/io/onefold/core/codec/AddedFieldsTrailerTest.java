package io.onefold.core.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The same two records, as three successive formats have them. */
class AddedFieldsTrailerTest {
  record Item1(@FixedWidthLong long id) {}

  record Box1(Item1 first, List<Item1> rest, String label) {}

  record Item2(@FixedWidthLong long id, @Since(value = 2, byDefault = 1) int copies) {}

  record Box2(Item2 first, List<Item2> rest, String label) {}

  enum Grade {
    PLAIN,
    @Since(3)
    FINE
  }

  record Item3(
      @FixedWidthLong long id,
      @Since(value = 2, byDefault = 1) int copies,
      @Since(3) String note) {}

  record Box3(Item3 first, List<Item3> rest, String label, @Since(3) Optional<Item3> spare) {}

  @Since(2)
  record Crate(Map<String, Grade> grades) {}

  record Disordered(@Since(2) int added, int original) {}

  private static final Box1 OLD = new Box1(new Item1(7), List.of(new Item1(8)), "a");
  private static final Box2 GROWN = new Box2(new Item2(7, 1), List.of(new Item2(8, 0)), "a");

  @Test
  void oldBytesDecodeWithDefaultsAndDefaultsEncodeToTheOldBytes() {
    byte[] old = Codecs.of(Box1.class).encode(OLD);
    Box3 read = Codecs.of(Box3.class).decode(old);
    assertThat(read)
        .isEqualTo(
            new Box3(new Item3(7, 1, ""), List.of(new Item3(8, 1, "")), "a", Optional.empty()));
    assertThat(Codecs.of(Box3.class).encode(read)).isEqualTo(old);
  }

  @Test
  void theTrailerIsPinnedAndALaterFormatReadsIt() {
    byte[] bytes = Codecs.of(Box2.class).encode(GROWN);
    assertThat(HexFormat.of().formatHex(bytes))
        .isEqualTo(HexFormat.of().formatHex(Codecs.of(Box1.class).encode(OLD)) + "01000100");
    assertThat(Codecs.of(Box3.class).decode(bytes).rest()).containsExactly(new Item3(8, 0, ""));
  }

  @Test
  void aFieldThatTheReaderDoesNotKnowIsRefusedAndNotDropped() {
    byte[] bytes = Codecs.of(Box2.class).encode(GROWN);
    assertThatThrownBy(() -> Codecs.of(Box1.class).decode(bytes))
        .isInstanceOf(MalformedException.class)
        .hasMessageContaining("later format");
  }

  @Test
  void addedFieldsComeBackAtAnyDepth() {
    Random random = new Random(1);
    for (int round = 0; round < 2_000; round++) {
      Box3 box =
          new Box3(
              item(random),
              Stream.generate(() -> item(random)).limit(random.nextInt(200)).toList(),
              "x".repeat(random.nextInt(3)),
              random.nextBoolean() ? Optional.empty() : Optional.of(item(random)));
      assertThat(Codecs.of(Box3.class).decode(Codecs.of(Box3.class).encode(box))).isEqualTo(box);
    }
  }

  private static Item3 item(Random random) {
    return new Item3(random.nextLong(), random.nextInt(3), "n".repeat(random.nextInt(2)));
  }

  @Test
  void aRequestIsWalkedOnlyBelowTheNewestFormat() {
    assertThat(Formats.neededUnlessNewest(Formats.FIRST, () -> Formats.neededBy(GROWN)))
        .isEqualTo(2);
    assertThat(
            Formats.neededUnlessNewest(
                Formats.NEWEST,
                () -> {
                  throw new AssertionError("walked");
                }))
        .isEqualTo(Formats.FIRST);
  }

  @Test
  void aValueNeedsTheNewestFormatOfThePartsThatItUses() {
    Item3 plain = new Item3(7, 1, "");
    assertThat(Formats.neededBy(new Box3(plain, List.of(plain), "", Optional.empty()))).isOne();
    assertThat(Formats.neededBy(GROWN)).isEqualTo(2);
    assertThat(Formats.neededBy(new Box3(plain, List.of(), "", Optional.of(plain)))).isEqualTo(3);
    assertThat(Formats.neededBy(new Crate(Map.of("a", Grade.PLAIN)))).isEqualTo(2);
    assertThat(Formats.neededBy(new Crate(Map.of("a", Grade.FINE)))).isEqualTo(3);
  }

  @Test
  void addedFieldsMustComeLast() {
    assertThatThrownBy(() -> Codecs.of(Disordered.class)).hasMessageContaining("follows an added");
  }

  record Strict(int count, @Since(2) int spare) {
    Strict {
      if (count + spare == 0) {
        throw new IllegalArgumentException("empty");
      }
    }
  }

  @Test
  void aRecordThatCouldNotBeReadBackIsNotWritten() {
    assertThatThrownBy(() -> Codecs.of(Strict.class).encode(new Strict(0, 1)))
        .isInstanceOf(MalformedException.class);
  }
}
