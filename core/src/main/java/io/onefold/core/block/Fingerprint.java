package io.onefold.core.block;

import io.onefold.core.codec.FixedWidthLong;
import io.onefold.core.codec.MessageId;
import io.onefold.core.kv.TableKey;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.List;
import java.util.random.RandomGenerator;

/** The 256-bit identifier of a block or an extent. */
@MessageId(885897)
public record Fingerprint(
    @FixedWidthLong long first,
    @FixedWidthLong long second,
    @FixedWidthLong long third,
    @FixedWidthLong long fourth) {
  public static final int BYTES = 32;

  /** Sorts before all others. */
  public static final Fingerprint FIRST = new Fingerprint(0, 0, 0, 0);

  /** Hints name a fingerprint by this many of its leading bytes. */
  public static final int PREFIX_BYTES = 6;

  public static final long LAST_PREFIX = (1L << (Byte.SIZE * PREFIX_BYTES)) - 1;

  public static Fingerprint read(ByteBuffer from) {
    return new Fingerprint(from.getLong(), from.getLong(), from.getLong(), from.getLong());
  }

  public static Fingerprint sha256(byte[] data) {
    return sha256(data, 0, data.length);
  }

  static Fingerprint sha256(byte[] data, int offset, int length) {
    try {
      MessageDigest digest = MessageDigest.getInstance("SHA-256");
      digest.update(data, offset, length);
      return read(ByteBuffer.wrap(digest.digest()));
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every JDK has SHA-256", e);
    }
  }

  /** An extent's fingerprint: the SHA-256 of its blocks' fingerprints. */
  public static Fingerprint ofExtent(List<Fingerprint> blocks) {
    ByteBuffer all = ByteBuffer.allocate(BYTES * blocks.size());
    blocks.forEach(block -> block.write(all));
    return sha256(all.array());
  }

  public static Fingerprint random(RandomGenerator random) {
    return new Fingerprint(
        random.nextLong(), random.nextLong(), random.nextLong(), random.nextLong());
  }

  public void write(ByteBuffer to) {
    to.putLong(first).putLong(second).putLong(third).putLong(fourth);
  }

  public long prefix() {
    return first >>> (Long.SIZE - Byte.SIZE * PREFIX_BYTES);
  }

  public TableKey key() {
    ByteBuffer bytes = ByteBuffer.allocate(BYTES);
    write(bytes);
    return TableKey.of(bytes.array());
  }

  Fingerprint xor(Fingerprint mask) {
    return new Fingerprint(
        first ^ mask.first, second ^ mask.second, third ^ mask.third, fourth ^ mask.fourth);
  }

  @Override
  public String toString() {
    return HexFormat.of().formatHex(key().bytes());
  }
}
