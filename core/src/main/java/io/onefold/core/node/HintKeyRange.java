package io.onefold.core.node;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.codec.MessageId;
import io.onefold.core.codec.Since;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntToLongFunction;
import java.util.stream.IntStream;

/** The hint keys, or the prefixes of extents, from {@code first} to {@code last} inclusive. */
@Since(2)
@MessageId(400)
public record HintKeyRange(long first, long last) {
  public static final HintKeyRange ALL = new HintKeyRange(0, Fingerprint.LAST_PREFIX);

  /** Splits all keys into ranges of equal width. */
  public static List<HintKeyRange> evenly(int parts) {
    return split(parts, share -> share);
  }

  /** Splits all keys at the points, between 0 and 1, that {@code bound} gives for equal shares. */
  public static List<HintKeyRange> split(int parts, DoubleUnaryOperator bound) {
    IntToLongFunction start =
        part -> (long) (bound.applyAsDouble((double) part / parts) * (Fingerprint.LAST_PREFIX + 1));
    return IntStream.range(0, parts)
        .mapToObj(
            part -> new HintKeyRange(start.applyAsLong(part), start.applyAsLong(part + 1) - 1))
        .toList();
  }

  public boolean contains(long key) {
    return key >= first && key <= last;
  }
}
