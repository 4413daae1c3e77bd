package io.onefold.core.kv;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class TableKeyTest {
  private static int order(TableKey left, TableKey right) {
    return Integer.signum(Arrays.compareUnsigned(left.bytes(), right.bytes()));
  }

  @Test
  void numbersSortAsUnsignedAndComeBack() {
    Random random = new Random(1);
    for (int round = 0; round < 2_000; round++) {
      long left = random.nextLong() >>> random.nextInt(64);
      long right = random.nextLong() >>> random.nextInt(64);
      assertThat(order(TableKey.EMPTY.number(left), TableKey.EMPTY.number(right)))
          .isEqualTo(Integer.signum(Long.compareUnsigned(left, right)));
      assertThat(TableKey.EMPTY.number(left).reader().number()).isEqualTo(left);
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
              order(
                  TableKey.EMPTY.text(sorted.get(i - 1)).fixed(-1, 8),
                  TableKey.EMPTY.text(sorted.get(i))))
          .isNegative();
      TableKeyReader reader = TableKey.EMPTY.text(sorted.get(i)).number(i).reader();
      assertThat(reader.text()).isEqualTo(sorted.get(i));
      assertThat(reader.number()).isEqualTo(i);
      assertThat(reader.hasMore()).isFalse();
    }
  }

  @Test
  void theBinaryFormIsPinned() {
    assertThat(
            HexFormat.of()
                .formatHex(TableKey.EMPTY.number(0).number(258).text("a").fixed(7, 2).bytes()))
        .isEqualTo("00" + "020102" + "6200" + "0007");
  }
}
