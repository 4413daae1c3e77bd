package io.onefold.core.block;

import io.onefold.core.encryption.AuthenticatedCipher;
import io.onefold.core.encryption.DataKeyHolder;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.Semaphore;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Compresses, encrypts and checksums blocks into {@link PackedBlock}s, and unpacks them.
 * Thread-safe; at most two calls for each processor use zstd at once, and others wait. A block that
 * does not decrypt or decompress is refused as {@code DAMAGED}, and one whose key the process lacks
 * as {@code UNAVAILABLE}.
 */
public final class StoredBlockCodec implements AutoCloseable {
  /** Compression must save one byte in this many to be worth decompressing on each read. */
  private static final int MIN_SAVING_DIVISOR = 32;

  /** After a block that did not shrink, this many may skip compression if they look random. */
  private static final int MAX_SKIPPED_BLOCKS = 15;

  private static final int SAMPLES = 256;

  /** Random data has about 162 distinct bytes in the sample, and text under 100. */
  private static final int RANDOM_DISTINCT_BYTES = 140;

  private final DataKeyHolder keys;
  private final @Nullable AuthenticatedCipher customerCipher;
  private final Semaphore permits;
  private final Deque<ZstdContext> idle;

  /** A packer without keys. */
  public StoredBlockCodec() {
    this(DataKeyHolder.empty());
  }

  public StoredBlockCodec(DataKeyHolder keys) {
    this(
        keys,
        null,
        new Semaphore(2 * Runtime.getRuntime().availableProcessors()),
        new ConcurrentLinkedDeque<>());
  }

  private StoredBlockCodec(
      DataKeyHolder keys,
      @Nullable AuthenticatedCipher customerCipher,
      Semaphore permits,
      Deque<ZstdContext> idle) {
    this.keys = keys;
    this.customerCipher = customerCipher;
    this.permits = permits;
    this.idle = idle;
  }

  /**
   * A view of this packer for one request, which also serves {@link DedupScope#CUSTOMER_KEY}. It
   * needs no closing.
   */
  public StoredBlockCodec withCustomerKey(AuthenticatedCipher cipher) {
    return new StoredBlockCodec(keys, cipher, permits, idle);
  }

  /** Whether it can pack and unpack the blocks of a scope. */
  public boolean hasKeyFor(DedupScope scope) {
    return scope.equals(DedupScope.CUSTOMER_KEY)
        ? customerCipher != null
        : !scope.isEncrypted() || keys.find().isPresent();
  }

  public ScopeHasher hasher(DedupScope scope) {
    return new ScopeHasher(
        scope,
        scope.isEncrypted() && scope.deduplicates() ? keys.require().ofScope(scope.id()) : null);
  }

  /**
   * Packs blocks in order. An encrypted block that is never deduplicated gets a new fingerprint, so
   * take the recipe from the result.
   */
  public PackedBlocks pack(List<Block> blocks, Compression compression, DedupScope scope) {
    AuthenticatedCipher cipher = scope.isEncrypted() ? cipher(scope) : null;
    int maxBytes =
        blocks.stream().mapToInt(block -> PackedBlock.overhead(scope) + block.length()).sum();
    ByteBuffer packed = ByteBuffer.allocate(maxBytes);
    return withContext(
        zstd -> {
          int skipsLeft = 0;
          for (Block block : blocks) {
            ByteBuffer payload = ByteBuffer.wrap(block.data(), block.offset(), block.length());
            if (skipsLeft > 0 && looksRandom(block)) {
              skipsLeft--;
            } else if (compression == Compression.ZSTD) {
              ByteBuffer frame = zstd.compress(block);
              boolean savesEnough =
                  frame.remaining() < block.length() - block.length() / MIN_SAVING_DIVISOR;
              payload = savesEnough ? frame : payload;
              skipsLeft = savesEnough ? 0 : MAX_SKIPPED_BLOCKS;
            }
            PackedBlock.write(packed, block, scope, payload, cipher);
          }
          return new PackedBlocks(
              packed.hasRemaining()
                  ? Arrays.copyOf(packed.array(), packed.position())
                  : packed.array());
        });
  }

  /** The bytes of an intact block, in a buffer with an array. A plain block's are not copied. */
  public ByteBuffer unpack(PackedBlock block) {
    ByteBuffer stored = decrypted(block);
    return block.isCompressed()
        ? withContext(zstd -> zstd.decompress(stored, block.length()))
        : stored;
  }

  /**
   * Whether the block matches {@code expected}, by its checksum and then by the hash of its bytes.
   * Without the data key, a deduplicated block under SSE-S3 is judged by its checksum alone.
   */
  public boolean isAuthentic(PackedBlock block, Fingerprint expected) {
    if (!block.isIntact(expected)) {
      return false;
    } else if (block.isFragment()) {
      return FragmentFingerprints.matches(expected, block.payload());
    } else if (block.isNamedByCiphertext()) {
      return block.hashOfPayload().equals(expected);
    } else if (!hasKeyFor(block.scope())) {
      return true;
    }
    try {
      ByteBuffer bytes = unpack(block);
      return !block.scope().deduplicates()
          || hasher(block.scope())
              .fingerprint(bytes.array(), bytes.arrayOffset(), block.length())
              .equals(expected);
    } catch (Refusal damaged) {
      return false;
    }
  }

  /**
   * Compresses a block harder, and checks that the result unpacks to the same bytes. It is never
   * larger, and needs format 2. Returns the block itself if it is damaged, is not lightly
   * compressed, or is encrypted and cannot keep its fingerprint or be read.
   */
  public PackedBlock recompress(PackedBlock block) {
    if (!block.isIntact()
        || !block.isLightlyCompressed()
        || block.isNamedByCiphertext()
        || !hasKeyFor(block.scope())) {
      return block;
    }
    try {
      byte[] bytes = new byte[block.length()];
      unpack(block).get(bytes);
      byte[] frame = compress(bytes, new byte[0]);
      int lightBytes = block.size() - PackedBlock.overhead(block.scope());
      PackedBlock settled =
          PackedBlock.settled(
              new Block(block.fingerprint(), bytes, 0, block.length()),
              block.scope(),
              frame.length < lightBytes ? ByteBuffer.wrap(frame) : decrypted(block),
              block.isEncrypted() ? cipher(block.scope()) : null);
      return unpack(settled).equals(ByteBuffer.wrap(bytes)) ? settled : block;
    } catch (Refusal damaged) {
      return block;
    }
  }

  /** Compresses bytes harder than {@link #pack} does. The dictionary may be empty. */
  public byte[] compress(byte[] bytes, byte[] dictionary) {
    return withContext(
        zstd -> {
          ByteBuffer frame = zstd.compressHard(ByteBuffer.wrap(bytes), dictionary);
          return ByteBuffer.allocate(frame.remaining()).put(frame).array();
        });
  }

  /** Undoes {@link #compress}, which was given {@code length} bytes and the same dictionary. */
  public byte[] decompress(byte[] frame, int length, byte[] dictionary) {
    return withContext(zstd -> zstd.decompress(ByteBuffer.wrap(frame), length, dictionary).array());
  }

  /** The block's bytes or their zstd frame. */
  private ByteBuffer decrypted(PackedBlock block) {
    return block.isEncrypted()
        ? ByteBuffer.wrap(
            cipher(block.scope()).decrypt(block.payload(), block.authenticatedHeader()))
        : block.payload();
  }

  private AuthenticatedCipher cipher(DedupScope scope) {
    if (!scope.equals(DedupScope.CUSTOMER_KEY)) {
      return keys.require().ofScope(scope.id()).cipher();
    } else if (customerCipher == null) {
      throw new Refusal(RefusalReason.UNAVAILABLE, "only its client has the key to this data");
    }
    return customerCipher;
  }

  private static boolean looksRandom(Block block) {
    long[] seen = new long[256 / Long.SIZE];
    int stride = Math.max(1, block.length() / SAMPLES - 1);
    for (int i = 0; i < SAMPLES && i * stride < block.length(); i++) {
      int value = block.data()[block.offset() + i * stride] & 0xFF;
      seen[value / Long.SIZE] |= 1L << (value % Long.SIZE);
    }
    return BitSet.valueOf(seen).cardinality() > RANDOM_DISTINCT_BYTES;
  }

  private <T> T withContext(Function<ZstdContext, T> work) {
    permits.acquireUninterruptibly();
    try {
      ZstdContext zstd = Objects.requireNonNullElseGet(idle.pollFirst(), ZstdContext::new);
      try {
        return work.apply(zstd);
      } finally {
        idle.addFirst(zstd);
      }
    } finally {
      permits.release();
    }
  }

  @Override
  public void close() {
    for (ZstdContext zstd = idle.poll(); zstd != null; zstd = idle.poll()) {
      zstd.close();
    }
  }
}
