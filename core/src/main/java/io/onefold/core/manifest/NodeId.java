package io.onefold.core.manifest;

import io.onefold.core.codec.FixedWidthLong;
import io.onefold.core.codec.MessageId;
import io.onefold.core.kv.TableKey;
import io.onefold.core.kv.TableKeyReader;
import java.util.HexFormat;
import java.util.Optional;

/** A storage node's identity: random, generated when its folder is created, and lost with it. */
@MessageId(170434)
public record NodeId(@FixedWidthLong long bits) implements Comparable<NodeId> {
  /** Reads what {@link #toString} gives, if the text is that. */
  public static Optional<NodeId> parse(String text) {
    return text.matches("[0-9a-fA-F]{16}")
        ? Optional.of(new NodeId(HexFormat.fromHexDigitsToLong(text)))
        : Optional.empty();
  }

  public static NodeId read(TableKeyReader key) {
    return new NodeId(key.fixed(Long.BYTES));
  }

  public TableKey key() {
    return TableKey.EMPTY.fixed(bits, Long.BYTES);
  }

  @Override
  public int compareTo(NodeId other) {
    return Long.compareUnsigned(bits, other.bits);
  }

  @Override
  public String toString() {
    return HexFormat.of().toHexDigits(bits);
  }
}
