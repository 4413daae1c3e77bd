package io.onefold.systemtest.simulation;

import io.onefold.core.block.StoredBlockCodec;
import io.onefold.core.kv.InMemoryKeyValueStore;
import io.onefold.core.kv.TableKey;
import io.onefold.core.manifest.NodeId;
import io.onefold.node.index.IndexTables;
import io.onefold.node.rebuild.IndexBuilder;
import io.onefold.node.store.RecipeBackfillStatus;
import io.onefold.systemtest.audit.EventCounts;
import io.onefold.systemtest.audit.MemoryRecipeCoverage;
import io.onefold.systemtest.audit.NodeAudit;
import io.onefold.systemtest.audit.PackDamage;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Clock;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Random;
import java.util.TreeMap;

/** One node's packs and index, in memory. A node reaches them through a {@link MountedDisk}. */
final class SimulatedDisk {

  /** A pack file. The bytes past {@code synced} are only in the page cache. */
  static final class File {
    byte[] bytes = new byte[0];
    int synced;

    void resize(int size) {
      bytes = Arrays.copyOf(bytes, size);
      synced = Math.min(synced, size);
    }
  }

  /** Small, so that packs are small and many. */
  static final long CAPACITY = 16 << 20;

  final NodeId node;
  final NavigableMap<Long, File> packs = new TreeMap<>();
  InMemoryKeyValueStore index = new InMemoryKeyValueStore();

  /** Packs whose deletion has not been synced. */
  final Map<Long, File> deleted = new TreeMap<>();

  /** Commits that failed, but that the next start may still replay from the log. */
  final List<Runnable> inDoubtCommits = new ArrayList<>();

  final MemoryRecipeCoverage coverage =
      new MemoryRecipeCoverage(RecipeBackfillStatus.State.COMPLETE);

  /** The bytes that the packs may take before the file system is full. */
  long limit = CAPACITY;

  /** Bytes that other programs use, which the node's gauge does not see. */
  long takenByOthers;

  /**
   * Whether a count that was too low, or a rebuild from damaged packs, may have dropped references
   * that the catalog names.
   */
  boolean undercounted;

  private final Random random;
  private final EventCounts counts;

  SimulatedDisk(Random random, EventCounts counts) {
    this.node = new NodeId(random.nextLong());
    this.random = random;
    this.counts = counts;
  }

  long used() {
    return packs.values().stream().mapToLong(file -> file.bytes.length).sum();
  }

  long room() {
    return Math.max(0, limit - takenByOthers - used());
  }

  /** Keeps, truncates or tears unsynced writes, and may undo unsynced deletions. */
  void losePower() {
    deleted.forEach(
        (number, file) -> {
          if (random.nextBoolean()) {
            packs.put(number, file);
          }
        });
    deleted.clear();
    for (File file : packs.values()) {
      if (file.synced < file.bytes.length) {
        counts.add("unsynced writes lost or torn", 1);
        file.resize(random.nextInt(file.synced, file.bytes.length + 1));
        tear(file);
      }
    }
  }

  /** Zeroes part of the unsynced bytes. No later fsync restores them. */
  void tear(File file) {
    int from = random.nextInt(file.synced, file.bytes.length + 1);
    Arrays.fill(file.bytes, from, random.nextInt(from, file.bytes.length + 1), (byte) 0);
    file.synced = file.bytes.length;
  }

  void recover() {
    inDoubtCommits.stream().filter(commit -> random.nextBoolean()).forEach(Runnable::run);
    inDoubtCommits.clear();
  }

  void damage(PackDamage damage) {
    List<Long> written =
        packs.keySet().stream().filter(pack -> packs.get(pack).bytes.length > 0).toList();
    if (written.isEmpty()) {
      return;
    }
    long pack = written.get(random.nextInt(written.size()));
    File file = packs.get(pack);
    int at = random.nextInt(file.bytes.length);
    switch (damage) {
      case FLIPPED_BIT -> file.bytes[at] ^= 1;
      case TRUNCATED -> file.resize(at);
      case REMOVED -> packs.remove(pack);
    }
    counts.add("packs damaged", 1);
  }

  /** Replaces the index of a stopped node with one that is built from the packs alone. */
  void rebuildIndex(StoredBlockCodec packer, Clock clock) {
    SimulatedDisk elsewhere = new SimulatedDisk(random, counts);
    try {
      new IndexBuilder(
              mountWithoutFaults(),
              new MountedIndex(elsewhere.mountWithoutFaults()),
              new InMemoryKeyValueStore(),
              packer,
              clock)
          .build((stage, done, total) -> {});
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    index = elsewhere.index;
    inDoubtCommits.clear();
    counts.add("indexes rebuilt", 1);
  }

  boolean isRebuilding() {
    return IndexTables.REBUILDING.get(index, TableKey.EMPTY).isPresent();
  }

  private MountedDisk mountWithoutFaults() {
    return new MountedDisk(this, () -> true, step -> false, () -> {});
  }

  NodeAudit audit() {
    return new NodeAudit(node, index, mountWithoutFaults());
  }
}
