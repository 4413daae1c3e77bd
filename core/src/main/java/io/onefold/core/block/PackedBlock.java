package io.onefold.core.block;

import static java.util.Objects.requireNonNull;

import io.onefold.core.encryption.AuthenticatedCipher;
import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * A block as packs store it and connections carry it: a header, then the payload. It describes
 * itself, and one checksum follows it from the gateway to the disk and back. A view of an array,
 * which must not change while the view is in use.
 */
public final class PackedBlock {
  public static final int HEADER_BYTES = 53;
  public static final int MAX_LENGTH = 1 << 20;

  private static final int SIZE_AT = 4;
  private static final int LENGTH_AT = 8;
  private static final int CODEC_AT = 12;
  private static final int SCOPE_AT = 13;
  private static final int FINGERPRINT_AT = 21;
  private static final byte PLAIN = 0;
  private static final byte ZSTD = 1;
  private static final byte FRAGMENT = 2;

  /**
   * From format 2: a zstd frame like any other, which has been compressed as hard as it will be.
   */
  private static final byte SETTLED_ZSTD = 3;

  /** From format 2: added to any of those codecs if the payload is encrypted. */
  private static final byte ENCRYPTED = 4;

  private final ByteBuffer bytes;

  /** Wraps the range without validating it. Call {@link #isIntact} before any other method. */
  public PackedBlock(byte[] array, int offset, int size) {
    bytes = ByteBuffer.wrap(array, offset, size).slice();
  }

  /** The most bytes that a block of this length takes. */
  public static int maxSize(int length) {
    return HEADER_BYTES + length + AuthenticatedCipher.OVERHEAD_BYTES;
  }

  /** The bytes that a block of this scope takes beyond its own, or beyond their zstd frame. */
  static int overhead(DedupScope scope) {
    return HEADER_BYTES + (scope.isEncrypted() ? AuthenticatedCipher.OVERHEAD_BYTES : 0);
  }

  /**
   * Appends a block whose payload is either its own bytes or, if shorter, their zstd frame. An
   * encrypted scope has a cipher.
   */
  static void write(
      ByteBuffer to,
      Block block,
      DedupScope scope,
      ByteBuffer payload,
      @Nullable AuthenticatedCipher cipher) {
    write(to, block, scope, payload, cipher, payload.remaining() < block.length() ? ZSTD : PLAIN);
  }

  /** A block with a frame that is shorter than its bytes, and is not to be compressed again. */
  static PackedBlock settled(
      Block block, DedupScope scope, ByteBuffer frame, @Nullable AuthenticatedCipher cipher) {
    return write(
        ByteBuffer.allocate(overhead(scope) + frame.remaining()),
        block,
        scope,
        frame,
        cipher,
        SETTLED_ZSTD);
  }

  private static PackedBlock write(
      ByteBuffer to,
      Block block,
      DedupScope scope,
      ByteBuffer payload,
      @Nullable AuthenticatedCipher cipher,
      byte codec) {
    int start = to.position();
    int size = overhead(scope) + payload.remaining();
    PackedBlock written = new PackedBlock(to.array(), to.arrayOffset() + start, size);
    to.putInt(0).putInt(size).putInt(block.length());
    to.put(scope.isEncrypted() ? (byte) (codec | ENCRYPTED) : codec).putLong(scope.id());
    block.fingerprint().write(to);
    if (scope.isEncrypted()) {
      requireNonNull(cipher).encrypt(payload, written.authenticatedHeader(), to);
    } else {
      to.put(payload);
    }
    if (written.isNamedByCiphertext()) {
      written.hashOfPayload().write(to.slice(start + FINGERPRINT_AT, Fingerprint.BYTES));
    }
    to.putInt(start, written.checksum());
    return written;
  }

  /**
   * Appends a fragment of a block. Its length is its share of the block's uncompressed length,
   * which is what it counts as in a node's stored bytes.
   */
  public static PackedBlock writeFragment(
      ByteBuffer to, Fingerprint fingerprint, int length, ByteBuffer payload) {
    int start = to.position();
    int size = HEADER_BYTES + payload.remaining();
    to.putInt(0).putInt(size).putInt(length).put(FRAGMENT).putLong(DedupScope.CLUSTER.id());
    fingerprint.write(to);
    to.put(payload);
    PackedBlock fragment = new PackedBlock(to.array(), to.arrayOffset() + start, size);
    to.putInt(start, fragment.checksum());
    return fragment;
  }

  /** The block that starts at an offset, if a header there gives a size that the array holds. */
  public static Optional<PackedBlock> at(byte[] array, int offset) {
    int left = array.length - offset;
    int size = left < HEADER_BYTES ? 0 : ByteBuffer.wrap(array).getInt(offset + SIZE_AT);
    return size > HEADER_BYTES && size <= left
        ? Optional.of(new PackedBlock(array, offset, size))
        : Optional.empty();
  }

  /** The fingerprint in what should be a header at this offset. Nothing is checked but its room. */
  public static Optional<Fingerprint> claimedFingerprint(byte[] array, int offset) {
    return array.length - offset < HEADER_BYTES
        ? Optional.empty()
        : Optional.of(new PackedBlock(array, offset, HEADER_BYTES).fingerprint());
  }

  public boolean isIntact() {
    return size() > HEADER_BYTES
        && bytes.getInt(SIZE_AT) == size()
        && length() <= MAX_LENGTH
        && (isFragment() || hasCodecOfItsLength())
        && bytes.getInt(0) == checksum();
  }

  /** Whether the checksum is valid and the header has the expected fingerprint. */
  public boolean isIntact(Fingerprint expected) {
    return isIntact() && fingerprint().equals(expected);
  }

  /** The stored size in bytes, including the header. */
  public int size() {
    return bytes.capacity();
  }

  /** The uncompressed length of the user's data. */
  public int length() {
    return bytes.getInt(LENGTH_AT);
  }

  public DedupScope scope() {
    return new DedupScope(bytes.getLong(SCOPE_AT));
  }

  public Fingerprint fingerprint() {
    return Fingerprint.read(bytes.slice(FINGERPRINT_AT, Fingerprint.BYTES));
  }

  /** Header and payload, in a buffer with an array. */
  public ByteBuffer bytes() {
    return bytes.duplicate();
  }

  /** Whether it is compressed only as hard as the write path can afford. */
  public boolean isLightlyCompressed() {
    return compression() == ZSTD;
  }

  boolean isCompressed() {
    return isLightlyCompressed() || compression() == SETTLED_ZSTD;
  }

  boolean isEncrypted() {
    return (bytes.get(CODEC_AT) & ENCRYPTED) != 0;
  }

  /**
   * Whether its fingerprint is the hash of its payload, which a node can check without a key. That
   * holds for encrypted blocks that are never deduplicated.
   */
  boolean isNamedByCiphertext() {
    return isEncrypted() && !scope().deduplicates();
  }

  Fingerprint hashOfPayload() {
    return Fingerprint.sha256(
        bytes.array(), bytes.arrayOffset() + HEADER_BYTES, size() - HEADER_BYTES);
  }

  /** The part of the header that the cipher authenticates along with the payload. */
  ByteBuffer authenticatedHeader() {
    return bytes.slice(
        LENGTH_AT, (isNamedByCiphertext() ? FINGERPRINT_AT : HEADER_BYTES) - LENGTH_AT);
  }

  private int compression() {
    return bytes.get(CODEC_AT) & ~ENCRYPTED;
  }

  private boolean hasCodecOfItsLength() {
    int storedLength = size() - overhead(scope());
    return isEncrypted() == scope().isEncrypted()
        && storedLength > 0
        && (length() > storedLength
            ? isCompressed()
            : length() == storedLength && compression() == PLAIN);
  }

  public boolean isFragment() {
    return bytes.get(CODEC_AT) == FRAGMENT;
  }

  /** The checksum in the header. It tells the stored forms of one block apart. */
  public int storedChecksum() {
    return bytes.getInt(0);
  }

  public ByteBuffer payload() {
    return bytes.slice(HEADER_BYTES, size() - HEADER_BYTES);
  }

  private int checksum() {
    CRC32C crc = new CRC32C();
    crc.update(bytes.array(), bytes.arrayOffset() + SIZE_AT, size() - SIZE_AT);
    return (int) crc.getValue();
  }
}
