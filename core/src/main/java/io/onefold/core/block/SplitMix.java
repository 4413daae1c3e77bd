package io.onefold.core.block;

/** The output function of the SplitMix64 generator, which scatters any change over all bits. */
public final class SplitMix {
  public static final long STEP = 0x9E3779B97F4A7C15L;

  private SplitMix() {}

  public static long mix(long state) {
    long bits = (state ^ (state >>> 30)) * 0xBF58476D1CE4E5B9L;
    bits = (bits ^ (bits >>> 27)) * 0x94D049BB133111EBL;
    return bits ^ (bits >>> 31);
  }
}
