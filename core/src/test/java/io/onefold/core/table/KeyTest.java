package io.onefold.core.table;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class KeyTest {
  private static int order(Key left, Key right) {
    return Integer.signum(Arrays.compareUnsigned(left.bytes(), right.bytes()));
  }

  @Test
  void numbersSortAsUnsignedAndComeBack() {
    Random random = new Random(1);
    for (int round = 0; round < 2_000; round++) {
      long left = random.nextLong() >>> random.nextInt(64);
      long right = random.nextLong() >>> random.nextInt(64);
      assertThat(order(Key.EMPTY.number(left), Key.EMPTY.number(right)))
          .isEqualTo(Integer.signum(Long.compareUnsigned(left, right)));
      assertThat(Key.EMPTY.number(left).reader().number()).isEqualTo(left);
    }
  }

  @Test
  void textsSortByTheirUtf8WhateverFollows() {
    List<String> sorted =
        List.of(
            "",
            "\0",
            "\0\0",
            "a",
            "a\0",
            "a/",
            "ab",
            "é",
            Character.toString(0xFFFF),
            Character.toString(0x10FFFF));
    for (int i = 1; i < sorted.size(); i++) {
      assertThat(
              order(Key.EMPTY.text(sorted.get(i - 1)).fixed(-1, 8), Key.EMPTY.text(sorted.get(i))))
          .isNegative();
      KeyReader reader = Key.EMPTY.text(sorted.get(i)).number(i).reader();
      assertThat(reader.text()).isEqualTo(sorted.get(i));
      assertThat(reader.number()).isEqualTo(i);
      assertThat(reader.hasMore()).isFalse();
    }
  }

  @Test
  void theBinaryFormIsPinned() {
    assertThat(
            HexFormat.of().formatHex(Key.EMPTY.number(0).number(258).text("a").fixed(7, 2).bytes()))
        .isEqualTo("00" + "020102" + "6200" + "0007");
  }
}
