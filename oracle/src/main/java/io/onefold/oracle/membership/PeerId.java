package io.onefold.oracle.membership;

import io.onefold.core.codec.FixedWidthLong;
import java.util.HexFormat;

/** An oracle's random id. It is created with the oracle's folder, and stored only there. */
public record PeerId(@FixedWidthLong long bits) {
  /** Reads what {@link #toString} gives. */
  public static PeerId parse(String text) {
    return new PeerId(HexFormat.fromHexDigitsToLong(text));
  }

  @Override
  public String toString() {
    return HexFormat.of().toHexDigits(bits);
  }
}
