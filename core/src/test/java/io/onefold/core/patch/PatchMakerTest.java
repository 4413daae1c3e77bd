package io.onefold.core.patch;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.core.block.DedupScope;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.PatchDescriptor;
import io.onefold.core.block.ScopeHasher;
import io.onefold.core.block.StoredBlockCodec;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class PatchMakerTest {
  private static final DedupScope OWN_SCOPE = new DedupScope(77);

  private final StoredBlockCodec packer = new StoredBlockCodec();
  private final PatchMaker maker = new PatchMaker(packer);
  private final PatchCodec codec = new PatchCodec(packer);
  private final Random random = new Random(1);

  @AfterEach
  void close() {
    packer.close();
  }

  @Test
  void anyMixOfEditsAndBasesIsRebuiltWithItsBlocks() {
    int made = 0;
    for (int round = 0; round < 150; round++) {
      List<UnpackedExtent> bases =
          Stream.generate(() -> extent(text(1 + random.nextInt(40_000))))
              .limit(1 + random.nextInt(8))
              .toList();
      ByteArrayOutputStream mix = new ByteArrayOutputStream();
      for (int run = 0; run < 1 + round % 20; run++) {
        byte[] from = bases.get(random.nextInt(bases.size())).bytes();
        int offset = random.nextInt(from.length);
        mix.write(from, offset, 1 + random.nextInt(from.length - offset));
        mix.writeBytes(
            random.nextBoolean() ? new byte[random.nextInt(100)] : text(random.nextInt(20)));
      }
      UnpackedExtent original = extent(edited(mix.toByteArray(), 20 << random.nextInt(10)));
      Optional<PatchMaker.Made> patch = make(original, bases, 10L * original.bytes().length);
      if (patch.isPresent()) {
        made++;
        UnpackedExtent rebuilt =
            codec.decode(
                patch.get().patch(), patch.get().bytes(), source(patch.get().patch(), bases));
        assertThat(rebuilt.bytes()).isEqualTo(original.bytes());
        assertThat(rebuilt.blockLengths()).isEqualTo(original.blockLengths());
        assertThat(patch.get().patch().bases()).hasSizeBetween(1, PatchDescriptor.MAX_BASES);
      }
    }
    assertThat(made).isGreaterThan(100);
  }

  @Test
  void aPatchNamesOnlyTheBytesOfTheBasesThatItUses() {
    UnpackedExtent base = extent(text(400_000));
    UnpackedExtent original =
        extent(edited(Arrays.copyOfRange(base.bytes(), 100_000, 150_000), 5_000));
    PatchMaker.Made made =
        make(original, List.of(extent(text(100_000)), base), 20_000).orElseThrow();
    assertThat(made.patch().baseFingerprints()).containsExactly(base.fingerprint());
    assertThat(made.patch().bases().get(0).length()).isBetween(49_000, 51_000);
    assertThat(made.bytes().length).isLessThan(300);
  }

  @Test
  void aPatchThatFreesLittleIsNotMade() {
    UnpackedExtent base = extent(text(100_000));
    UnpackedExtent original = extent(edited(base.bytes(), 100));
    int size = make(original, List.of(base), 100_000).orElseThrow().bytes().length;
    assertThat(make(original, List.of(base), 3L * size)).isEmpty();
  }

  @Test
  void aBaseOfAnotherScopeIsNeitherFoundNorUsed() {
    UnpackedExtent base = extent(text(100_000));
    UnpackedExtent original =
        new UnpackedExtent(base.bytes(), base.blockLengths(), ScopeHasher.plain(OWN_SCOPE));
    assertThat(Sketcher.sketch(original))
        .isNotEmpty()
        .doesNotContainAnyElementsOf(Sketcher.sketch(base));
    assertThat(make(original, List.of(base), 100_000)).isEmpty();
  }

  @Test
  void aPatchThatDoesNotGiveTheFingerprintIsRefused() {
    UnpackedExtent base = extent(text(100_000));
    assertThatThrownBy(
            () ->
                maker.make(
                    Fingerprint.FIRST,
                    extent(edited(base.bytes(), 5_000)),
                    Map.of(base.fingerprint(), base),
                    100_000))
        .hasMessageContaining("does not rebuild");
  }

  @Test
  void aDamagedPatchOrBaseIsRefusedOrHarmless() {
    UnpackedExtent base = extent(text(30_000));
    UnpackedExtent original = extent(edited(base.bytes(), 60));
    PatchMaker.Made made = make(original, List.of(base), 100_000).orElseThrow();
    for (int round = 0; round < 1_000; round++) {
      byte[] patch = made.bytes().clone();
      byte[] source = source(made.patch(), List.of(base));
      byte[] victim = round % 10 == 0 ? source : patch;
      victim[random.nextInt(victim.length)] ^= (byte) (1 << random.nextInt(8));
      try {
        assertThat(codec.decode(made.patch(), patch, source).bytes()).isEqualTo(original.bytes());
      } catch (Refusal refusal) {
        assertThat(refusal.reason()).isEqualTo(RefusalReason.DAMAGED);
      }
    }
  }

  @Test
  void aSketchSurvivesAnEditInEveryBlock() {
    UnpackedExtent base = extent(text(512 << 10));
    List<Long> shared = new ArrayList<>(Sketcher.sketch(extent(edited(base.bytes(), 2_000))));
    shared.retainAll(Sketcher.sketch(base));
    assertThat(shared).hasSizeBetween(28, 32);
  }

  @Test
  void basesAreChosenForWhatTheyAdd() {
    Map<Long, List<String>> holders =
        Map.of(
            1L,
            List.of("most", "twin"),
            2L,
            List.of("most", "twin"),
            3L,
            List.of("most"),
            4L,
            List.of("rest"));
    assertThat(
            BaseChooser.choose(
                List.of(1L, 2L, 3L, 4L), feature -> holders.getOrDefault(feature, List.of())))
        .containsExactly("most", "rest");
    assertThat(
            BaseChooser.choose(
                List.of(4L, 5L, 6L, 7L), feature -> holders.getOrDefault(feature, List.of())))
        .isEmpty();
  }

  private Optional<PatchMaker.Made> make(
      UnpackedExtent original, List<UnpackedExtent> bases, long freedBytes) {
    Map<Fingerprint, UnpackedExtent> candidates = new LinkedHashMap<>();
    bases.forEach(base -> candidates.put(base.fingerprint(), base));
    return maker.make(original.fingerprint(), original, candidates, freedBytes);
  }

  private static byte[] source(PatchDescriptor patch, List<UnpackedExtent> bases) {
    ByteArrayOutputStream source = new ByteArrayOutputStream();
    for (PatchDescriptor.BaseRange range : patch.bases()) {
      UnpackedExtent base =
          bases.stream()
              .filter(each -> each.fingerprint().equals(range.base()))
              .findAny()
              .orElseThrow();
      source.write(base.bytes(), range.offset(), range.length());
    }
    return source.toByteArray();
  }

  private UnpackedExtent extent(byte[] bytes) {
    List<Integer> lengths = new ArrayList<>();
    for (int left = bytes.length; left > 0; left -= lengths.get(lengths.size() - 1)) {
      lengths.add(Math.min(left, 4_096 + random.nextInt(20_000)));
    }
    return new UnpackedExtent(bytes, lengths, ScopeHasher.plain(DedupScope.CLUSTER));
  }

  private byte[] text(int length) {
    byte[] bytes = new byte[length];
    for (int at = 0; at < length; at++) {
      bytes[at] = (byte) ('a' + random.nextInt(16));
    }
    return bytes;
  }

  private byte[] edited(byte[] bytes, int interval) {
    byte[] copy = bytes.clone();
    for (int at = random.nextInt(interval);
        at < copy.length;
        at += 1 + random.nextInt(2 * interval)) {
      copy[at] = (byte) random.nextInt();
    }
    return copy;
  }
}
