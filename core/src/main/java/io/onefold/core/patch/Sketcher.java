package io.onefold.core.patch;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.ScopeHasher;
import io.onefold.core.block.SplitMix;
import java.util.List;
import java.util.stream.LongStream;

/**
 * Computes an extent's sketch: the smallest hashes of its 32-byte windows. An edit changes only the
 * windows that touch it, so near copies have nearly the same sketch. The rules are part of the
 * stored format. Stateless.
 */
public final class Sketcher {
  /** A sketch grows with its extent, so that a short extent is also found inside a long one. */
  public static final int BYTES_PER_FEATURE = 16 << 10;

  /** A shorter extent has no features: a patch of it would not pay for its rows. */
  public static final int MIN_EXTENT_BYTES = 8 << 10;

  private static final int MIN_FEATURES = 6;

  /** The second 256 outputs of SplitMix64 from the seed 0. The first decide where blocks end. */
  private static final long[] GEAR =
      LongStream.rangeClosed(257, 512).map(step -> SplitMix.mix(step * SplitMix.STEP)).toArray();

  private Sketcher() {}

  /** Returns 48-bit features. Those of different scopes never match. */
  public static List<Long> sketch(UnpackedExtent extent) {
    byte[] bytes = extent.bytes();
    if (bytes.length < MIN_EXTENT_BYTES) {
      return List.of();
    }
    ScopeHasher hasher = extent.hasher();
    int count = Math.max(MIN_FEATURES, bytes.length / BYTES_PER_FEATURE);
    return LongStream.of(SmallestHashes.of(bytes, hasher.sketchTable(GEAR), count))
        .map(hash -> hasher.feature(hash) & Fingerprint.LAST_PREFIX)
        .distinct()
        .sorted()
        .boxed()
        .toList();
  }
}
