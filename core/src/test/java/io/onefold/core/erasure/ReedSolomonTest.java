package io.onefold.core.erasure;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ReedSolomonTest {
  /** A whole tile, part of a second, and three bytes that do not fill a long. */
  private static final int VECTOR_LENGTH = 4123;

  /**
   * Each hash begins the SHA-256 of what {@code isal parity K M 4123}, from bench/isal.c, wrote
   * with ISA-L 2.30. Its input was the SHA-256 digests of "0", "1", "2" and so on.
   */
  @ParameterizedTest
  @CsvSource({
    "2, 74ee6691891c81ca, 4793abb5a486c324, f386b074e20ed011, 9709df1b90b566eb",
    "3, cc6b5c42fbe9a946, 4ed7b3ed885e4708, 3afb41e1a7810c56, 4f35a50002cd5eb8",
    "4, 64a3a70e58776171, da87db268181fcec, bb13cebd77f299f5, f0f0181413dad1b5",
    "5, 8a21fdb5d55ea9ad, d6d6e9f9ee75c497, f39e615850fcf2d7, edf3d433cd19d6cd",
    "6, d4142bb6f21d7d27, 281836d9dd438cfe, 224302744bb4e52d, 084ca66876a7dd72",
    "7, 1e6ea5bdc59be679, 834551e4230487e8, db554ba10bf076d0, 29f874931e1633ef",
    "8, b167377808e8e3d1, a13ef7e70618adf5, df1ad2bf9b00bbaf, 11326829e9448d32",
    "9, c48ca2510884cee8, d56216c195a17695, 20823f273d094b48, 068a9bdeea7e046a",
    "10, 58cdb548023cc3ef, 0922887cb14edaa0, 5a6fb4075bd08020, 902882f9698483bd",
    "11, 58cc1c92b80796f2, 3496068330151a0a, e362acc37793e4e1, ea1d0b5f582c3916",
    "12, 68ee970e85ed320c, c3c39f9896de64d4, c1611aa0a163c988, 448d0f0cf7670bfa",
    "13, da9440ccf676a132, 19d25ca71ecc3a5d, 269beb5b63029339, a9f93856e4c55c9a",
    "14, 0f8ce99c9564d383, b7ffea71dddac6b8, f9eae67aae8fb8d2, 0ca10edcfd3e6f37",
    "15, ee6820d316c87f6d, 691efb5b04da8718, 99e82c6e16c0c07f, 93d7eb48ffcf2fe0",
    "16, b0ede04481a73291, 933114f0bfca8415, 9b9836a97cbcb1b7, f5f39f8d03968378"
  })
  void parityEqualsThatOfIsal(int k, String one, String two, String three, String four)
      throws NoSuchAlgorithmException {
    MessageDigest sha256 = MessageDigest.getInstance("SHA-256");
    ByteBuffer data = ByteBuffer.allocate(k * VECTOR_LENGTH + sha256.getDigestLength());
    for (int i = 0; data.position() < k * VECTOR_LENGTH; i++) {
      data.put(sha256.digest(String.valueOf(i).getBytes(US_ASCII)));
    }
    List<String> hashes = List.of(one, two, three, four);
    for (int m = 1; m <= 4; m++) {
      byte[][] fragments = random(k + m, VECTOR_LENGTH, m);
      for (int i = 0; i < k; i++) {
        data.get(i * VECTOR_LENGTH, fragments[i]);
      }
      new ReedSolomon(k, m).encode(fragments);
      Arrays.stream(fragments, k, k + m).forEach(sha256::update);
      assertThat(HexFormat.of().formatHex(sha256.digest())).startsWith(hashes.get(m - 1));
    }
  }

  @Test
  void everyCodeSurvivesEveryLossOfUpToItsParity() {
    for (int k = 2; k <= 16; k++) {
      for (int m = 1; m <= 4; m++) {
        ReedSolomon code = new ReedSolomon(k, m);
        byte[][] fragments = random(k + m, 11, 31 * k + m);
        code.encode(fragments);
        for (int lost = 0; lost < 1 << (k + m); lost++) {
          if (Integer.bitCount(lost) <= m) {
            assertRebuilds(code, k, fragments, lost);
          }
        }
      }
    }
  }

  @Test
  void oneCodeServesManyThreadsAtAnyLength() {
    ReedSolomon code = new ReedSolomon(4, 2);
    IntStream.of(0, 1024, 4088, 8184, 100_000)
        .flatMap(first -> IntStream.range(first, first + 18))
        .parallel()
        .forEach(
            length -> {
              byte[][] fragments = random(6, length, length);
              code.encode(fragments);
              assertThat(Arrays.copyOf(fragments, 4)).isDeepEqualTo(random(4, length, length));
              assertRebuilds(code, 4, fragments, 0b001010);
            });
  }

  @Test
  void refusesTooFewOrUnevenFragments() {
    ReedSolomon code = new ReedSolomon(2, 1);
    assertThatIllegalArgumentException()
        .isThrownBy(() -> code.decode(new byte[][] {null, null, {1}}))
        .withMessage("2 fragments are needed, but 1 are present");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> code.encode(new byte[][] {{1}, {2}, null}))
        .withMessage("3 fragments are needed, but 2 are present");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> code.decode(new byte[][] {null, {1}, {2, 3}}))
        .withMessage("fragments differ in length: 1 and 2 bytes");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> code.encode(new byte[4][1]))
        .withMessage("expected 3 fragments, not 4");
  }

  @ParameterizedTest
  @CsvSource({"1, 1", "17, 1", "4, 0", "4, 5"})
  void refusesCodesOutOfRange(int k, int m) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> new ReedSolomon(k, m))
        .withMessageEndingWith("not " + k + "+" + m);
  }

  /** Decodes without the fragments whose bit is set in {@code lost}. */
  private static void assertRebuilds(ReedSolomon code, int k, byte[][] fragments, int lost) {
    byte[][] survivors = new byte[fragments.length][];
    Arrays.setAll(survivors, i -> ((lost >> i) & 1) == 0 ? fragments[i].clone() : null);
    code.decode(survivors);
    assertThat(Arrays.deepEquals(Arrays.copyOf(survivors, k), Arrays.copyOf(fragments, k)))
        .as("%d+%d without %x", k, fragments.length - k, lost)
        .isTrue();
  }

  private static byte[][] random(int count, int length, int seed) {
    byte[][] fragments = new byte[count][length];
    Arrays.stream(fragments).forEach(new Random(seed)::nextBytes);
    return fragments;
  }
}
