package io.onefold.oracle.membership;

import io.onefold.core.codec.Fixed;
import java.util.HexFormat;

/** An oracle's identity: random, made with its folder, and lost with it. */
public record PeerId(@Fixed long bits) {
  /** Reads what {@link #toString} gives. */
  public static PeerId parse(String text) {
    return new PeerId(HexFormat.fromHexDigitsToLong(text));
  }

  @Override
  public String toString() {
    return HexFormat.of().toHexDigits(bits);
  }
}
