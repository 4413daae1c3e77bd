package io.onefold.core.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import org.junit.jupiter.api.Test;

class CodecsTest {
  enum Colour {
    RED,
    GREEN
  }

  sealed interface Shape {}

  @Tag(1)
  record Dot() implements Shape {}

  @Tag(300)
  record Line(int length) implements Shape {
    Line {
      if (length == 13) {
        throw new IllegalArgumentException("unlucky");
      }
    }
  }

  record Drawing(
      @FixedWidthLong long id,
      long size,
      boolean done,
      String title,
      Colour colour,
      Optional<Shape> main,
      List<Shape> rest,
      Map<String, Long> counts) {}

  sealed interface Clash {}

  @Tag(1)
  record First() implements Clash {}

  @Tag(1)
  record Second() implements Clash {}

  private static final Codec<Drawing> CODEC = Codecs.of(Drawing.class);
  private static final Drawing DRAWING =
      new Drawing(
          258,
          300,
          true,
          "é",
          Colour.GREEN,
          Optional.of(new Line(5)),
          List.of(new Dot()),
          Map.of("a", -1L));

  @Test
  void theBinaryFormIsPinned() {
    assertThat(HexFormat.of().formatHex(CODEC.encode(DRAWING)))
        .isEqualTo(
            "0000000000000102"
                + "ac02"
                + "01"
                + "02c3a9"
                + "01"
                + "01ac0205"
                + "0101"
                + "010161ffffffffffffffffff01");
    assertThat(CODEC.decode(CODEC.encode(DRAWING))).isEqualTo(DRAWING);
  }

  @Test
  void longAndShortTextsComeBackInTheirOrder() {
    Random random = new Random(1);
    List<String> texts =
        random.ints(200, 0, 2500).mapToObj(length -> ("" + length % 10).repeat(length)).toList();
    record Texts(List<String> all, int last) {}
    Codec<Texts> codec = Codecs.of(Texts.class);

    assertThat(codec.decode(codec.encode(new Texts(texts, 7)))).isEqualTo(new Texts(texts, 7));
  }

  @Test
  void numbersOfEveryWidthComeBack() {
    for (int shift = 0; shift < Long.SIZE; shift++) {
      for (long value : List.of(1L << shift, (1L << shift) - 1, -(1L << shift))) {
        assertThat(Codecs.of(Long.class).decode(Codecs.of(Long.class).encode(value)))
            .isEqualTo(value);
        assertThat(Codecs.of(Integer.class).decode(Codecs.of(Integer.class).encode((int) value)))
            .isEqualTo((int) value);
      }
    }
  }

  @Test
  void aRecordThatIsCutShortOrRunsOnIsMalformed() {
    byte[] whole = CODEC.encode(DRAWING);
    for (int length = 0; length <= whole.length + 1; length++) {
      byte[] other = Arrays.copyOf(whole, length);
      if (length != whole.length) {
        assertThatThrownBy(() -> CODEC.decode(other)).isInstanceOf(MalformedException.class);
      }
    }
  }

  @Test
  void damagedBytesAreAValueOrMalformedAndNothingElse() {
    Random random = new Random(1);
    int malformed = 0;
    for (int round = 0; round < 5_000; round++) {
      byte[] bytes = CODEC.encode(DRAWING);
      for (int left = 1 + random.nextInt(3); left > 0; left--) {
        bytes[random.nextInt(bytes.length)] = (byte) random.nextInt();
      }
      try {
        Drawing read = CODEC.decode(bytes);
        assertThat(CODEC.decode(CODEC.encode(read))).isEqualTo(read);
      } catch (MalformedException expected) {
        malformed++;
      }
    }
    assertThat(malformed).isBetween(1, 4_999);
  }

  @Test
  void aLengthIsNotTrustedBeyondTheInput() {
    assertThatThrownBy(() -> Codecs.of(byte[].class).decode(HexFormat.of().parseHex("ffffffff07")))
        .hasMessageContaining("do not fit");
  }

  @Test
  void anUnknownTagOrAValueThatTheRecordRejectsIsMalformed() {
    assertThatThrownBy(() -> Codecs.of(Shape.class).decode(new byte[] {2}))
        .hasMessage("no Shape has the tag 2");
    assertThatThrownBy(() -> Codecs.of(Shape.class).decode(HexFormat.of().parseHex("ac020d")))
        .isInstanceOf(MalformedException.class);
  }

  @Test
  void aTagIsNeverShared() {
    assertThatThrownBy(() -> Codecs.of(Clash.class)).hasMessageContaining("needs a tag of its own");
  }
}
