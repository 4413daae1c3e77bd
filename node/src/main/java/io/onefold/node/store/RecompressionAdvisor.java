package io.onefold.node.store;

import io.onefold.core.block.PackedBlock;
import io.onefold.core.block.StoredBlockCodec;
import io.onefold.node.pack.BlockLocation;
import io.onefold.node.pack.PackStore;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BooleanSupplier;

/**
 * Decides which packs are worth compressing harder than the write path could afford. It compresses
 * a sample of each, and remembers the answer until the node restarts. Not thread-safe. A pack that
 * cannot be read is not worth it.
 */
public final class RecompressionAdvisor {
  /** What a sample showed of a pack that had this size. */
  private record Verdict(long packBytes, boolean pays) {}

  /** Younger data may yet be deleted, moved or patched. */
  private static final Duration SETTLED_AFTER = Duration.ofHours(1);

  /** A pack is rewritten if that saves this share of it. */
  private static final double MIN_GAIN = 0.04;

  private static final int SAMPLES = 8;

  private static final int SAMPLE_BYTES = 32 << 10;

  private final PackStore packs;
  private final StoredBlockCodec packer;
  private final BooleanSupplier allowed;
  private final Clock clock;
  private final Map<Long, Verdict> verdicts = new HashMap<>();

  /** By pack: when it was first seen not to be the newest. */
  private final Map<Long, Long> fullSinceMillis = new HashMap<>();

  /** {@code allowed} tells whether the node's format has settled blocks. */
  public RecompressionAdvisor(
      PackStore packs, StoredBlockCodec packer, BooleanSupplier allowed, Clock clock) {
    this.packs = packs;
    this.packer = packer;
    this.allowed = allowed;
    this.clock = clock;
  }

  /** With {@code anyAge}, also a pack that has not settled yet. */
  boolean pays(long pack, boolean anyAge) {
    if (!allowed.getAsBoolean() || !(anyAge || isSettled(pack))) {
      return false;
    }
    long size = packs.sizes().getOrDefault(pack, 0L);
    Verdict verdict = verdicts.get(pack);
    if (verdict == null || verdict.packBytes() != size) {
      verdict = new Verdict(size, sampleGains(pack, size));
      verdicts.put(pack, verdict);
    }
    return verdict.pays();
  }

  PackedBlock recompress(PackedBlock block) {
    return packer.recompress(block);
  }

  void forgetDeletedPacks() {
    verdicts.keySet().retainAll(packs.sizes().keySet());
    fullSinceMillis.keySet().retainAll(packs.sizes().keySet());
  }

  private boolean isSettled(long pack) {
    return packs.sizes().higherKey(pack) != null
        && Math.abs(clock.millis() - fullSinceMillis.computeIfAbsent(pack, key -> clock.millis()))
            >= SETTLED_AFTER.toMillis();
  }

  private boolean sampleGains(long pack, long size) {
    long before = 0;
    long after = 0;
    for (long start = 0; start < size; start += Math.max(SAMPLE_BYTES, size / SAMPLES)) {
      for (PackedBlock block : blocksFrom(pack, start, size)) {
        before += block.size();
        after += recompress(block).size();
      }
    }
    return before - after > MIN_GAIN * before;
  }

  /**
   * The blocks that begin in a sample. They are found by their checksums, since it starts anywhere.
   */
  private List<PackedBlock> blocksFrom(long pack, long start, long size) {
    byte[] bytes;
    try {
      bytes =
          packs.read(
              List.of(
                  new BlockLocation(
                      pack,
                      start,
                      (int) Math.min(SAMPLE_BYTES + PackedBlock.MAX_LENGTH, size - start))));
    } catch (IOException e) {
      return List.of();
    }
    List<PackedBlock> blocks = new ArrayList<>();
    int at = 0;
    while (at < Math.min(SAMPLE_BYTES, bytes.length)) {
      Optional<PackedBlock> block = PackedBlock.at(bytes, at).filter(PackedBlock::isIntact);
      block.ifPresent(blocks::add);
      at += block.map(PackedBlock::size).orElse(1);
    }
    return blocks;
  }
}
