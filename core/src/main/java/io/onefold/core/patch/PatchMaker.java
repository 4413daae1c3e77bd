package io.onefold.core.patch;

import static java.util.Comparator.comparingInt;
import static java.util.Comparator.comparingLong;
import static java.util.Objects.requireNonNull;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.PackedBlock;
import io.onefold.core.block.PatchDescriptor;
import io.onefold.core.block.PatchDescriptor.BaseRange;
import io.onefold.core.block.StoredBlockCodec;
import io.onefold.core.manifest.Extent;
import io.onefold.core.patch.CopyFinder.Copy;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Makes a patch where one pays, and proves that it rebuilds its original. Thread-safe.
 *
 * <p>A patch names only the range of each base that it uses. So a read fetches little more than the
 * original's length, and needs no cache.
 */
public final class PatchMaker {
  /** A patch, and its encoded bytes. */
  public record Made(PatchDescriptor patch, byte[] bytes) {}

  /**
   * A patch may take this share of the disk that it frees. A patch is no base and shares no blocks,
   * so later versions pay for its changes again: it must win by a wide margin.
   */
  private static final double MAX_SHARE = 0.3;

  /** What a patch's rows in the index and the catalog cost, beyond those that it replaces. */
  private static final int ROW_BYTES = 256;

  /** A base must supply this many bytes to be worth its rows and one more read. */
  private static final int MIN_GAIN_BYTES = 1024;

  /** A range of a base is worth reading if one of its bytes in this many is copied. */
  private static final int MIN_DENSITY_DIVISOR = 8;

  /** A read may fetch this many times the original's length from the bases. */
  private static final int MAX_READ_FACTOR = 3;

  /**
   * The dictionary is slow to build. It is not used for a patch below 1/n of the original anyway.
   */
  private static final int SMALL_PATCH_DIVISOR = 128;

  /** The dictionary rarely shrinks a patch to less than 1/n. */
  private static final int MAX_DICTIONARY_GAIN = 3;

  /** With the dictionary, zstd encodes shorter copies better itself. */
  private static final int MIN_COPY_WITH_DICTIONARY = 256;

  private record ScoredRange(BaseRange range, long score) {}

  private final PatchCodec codec;

  public PatchMaker(StoredBlockCodec packer) {
    codec = new PatchCodec(packer);
  }

  /** Whether any patch could pay, where it would free this many bytes of disk. */
  public static boolean mayPay(long freedBytes) {
    return budget(freedBytes) > PackedBlock.HEADER_BYTES;
  }

  /**
   * Returns a patch against some of the candidates, or empty if none pays. Candidates of another
   * scope are ignored. Throws a {@code DAMAGED} refusal if the patch does not rebuild the extent
   * with that fingerprint.
   *
   * @param freedBytes the disk that the original's blocks would free
   */
  public Optional<Made> make(
      Fingerprint fingerprint,
      UnpackedExtent original,
      Map<Fingerprint, UnpackedExtent> candidates,
      long freedBytes) {
    Map<Fingerprint, byte[]> bases = new LinkedHashMap<>();
    candidates.forEach(
        (base, extent) -> {
          if (extent.scope().equals(original.scope()) && !base.equals(fingerprint)) {
            bases.put(base, extent.bytes());
          }
        });
    List<BaseRange> ranges = usefulRanges(original.bytes(), bases);
    if (ranges.isEmpty()) {
      return Optional.empty();
    }
    byte[] source = join(ranges, bases);
    byte[] bytes = smallest(original, source, budget(freedBytes));
    if (bytes.length > budget(freedBytes)) {
      return Optional.empty();
    }
    PatchDescriptor patch =
        new PatchDescriptor(
            fingerprint, original.bytes().length, bytes.length, original.scope(), ranges);
    if (!codec.decode(patch, bytes, source).fingerprint().equals(fingerprint)) {
      throw new Refusal(
          RefusalReason.DAMAGED, "a new patch does not rebuild extent " + fingerprint);
    }
    return Optional.of(new Made(patch, bytes));
  }

  private static long budget(long freedBytes) {
    return (long) (MAX_SHARE * freedBytes) - ROW_BYTES;
  }

  private byte[] smallest(UnpackedExtent original, byte[] source, long budget) {
    List<Copy> copies = CopyFinder.find(source, original.bytes());
    byte[] quick = codec.encode(original, source, copies, false);
    boolean small = quick.length <= Math.min(budget, original.bytes().length / SMALL_PATCH_DIVISOR);
    if (small || quick.length > MAX_DICTIONARY_GAIN * budget) {
      return quick;
    }
    List<Copy> longCopies =
        copies.stream().filter(copy -> copy.length() >= MIN_COPY_WITH_DICTIONARY).toList();
    byte[] thorough = codec.encode(original, source, longCopies, true);
    return thorough.length < quick.length ? thorough : quick;
  }

  /** The best range of each base, most useful first, as far as the limits on a read allow. */
  private static List<BaseRange> usefulRanges(byte[] target, Map<Fingerprint, byte[]> bases) {
    List<BaseRange> whole =
        bases.entrySet().stream()
            .map(base -> new BaseRange(base.getKey(), 0, base.getValue().length))
            .toList();
    List<Copy> copies = new ArrayList<>(CopyFinder.find(join(whole, bases), target));
    copies.sort(comparingInt(Copy::source));
    List<ScoredRange> scored = new ArrayList<>();
    int start = 0;
    for (BaseRange base : whole) {
      scored.add(bestRange(base, start, copies));
      start += base.length();
    }
    scored.sort(comparingLong(ScoredRange::score).reversed());
    List<BaseRange> ranges = new ArrayList<>();
    long left = Math.min((long) MAX_READ_FACTOR * target.length, 2L * Extent.MAX_BYTES);
    for (ScoredRange next : scored) {
      if (next.score() >= MIN_GAIN_BYTES
          && next.range().length() <= left
          && ranges.size() < PatchDescriptor.MAX_BASES) {
        ranges.add(next.range());
        left -= next.range().length();
      }
    }
    return ranges;
  }

  /**
   * Finds the range with the highest score, which is the bytes copied from it less a price for its
   * length. The base begins at {@code start} in the source, by which the copies are sorted.
   */
  private static ScoredRange bestRange(BaseRange base, int start, List<Copy> copies) {
    ScoredRange best = new ScoredRange(base, 0);
    int from = 0;
    int to = 0;
    long copied = 0;
    for (Copy copy : copies) {
      int first = Math.max(0, copy.source() - start);
      int end = Math.min(base.length(), copy.source() + copy.length() - start);
      if (first < end) {
        if (copied <= (first - from) / MIN_DENSITY_DIVISOR) {
          from = first;
          copied = 0;
        }
        to = Math.max(to, end);
        copied += end - first;
        long score = copied - (to - from) / MIN_DENSITY_DIVISOR;
        if (score > best.score()) {
          best = new ScoredRange(new BaseRange(base.base(), from, to - from), score);
        }
      }
    }
    return best;
  }

  private static byte[] join(List<BaseRange> ranges, Map<Fingerprint, byte[]> bases) {
    ByteBuffer source = ByteBuffer.allocate(ranges.stream().mapToInt(BaseRange::length).sum());
    ranges.forEach(
        range ->
            source.put(requireNonNull(bases.get(range.base())), range.offset(), range.length()));
    return source.array();
  }
}
