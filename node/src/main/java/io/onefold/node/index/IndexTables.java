package io.onefold.node.index;

import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.codec.Codecs;
import io.onefold.core.codec.Since;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.node.DedupNodeRequest;
import io.onefold.core.rpc.Done;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.node.pack.BlockLocation;
import java.nio.ByteBuffer;
import java.util.Optional;

/** The tables of a node's index. docs/format.md describes them. */
public final class IndexTables {
  /** A block, and how many different extents use it. */
  public record BlockRow(BlockLocation location, int length, long uses) {}

  /**
   * An extent.
   *
   * @param born its stamp in {@link #ARRIVALS}; 0 if it gives no hints
   * @param repeated its stamp in {@link #REPEATS}, or 0
   * @param encodedRecipe decoded on demand by {@link #recipe}
   * @param recipeRecord where the packs hold its recipe; empty if it was stored at format 1
   */
  public record ExtentRow(
      long references,
      long born,
      long repeated,
      int length,
      byte[] encodedRecipe,
      @Since(2) Optional<BlockLocation> recipeRecord) {
    public ExtentRecipe recipe() {
      return Codecs.of(ExtentRecipe.class).decode(encodedRecipe);
    }
  }

  /** A reference: the extent that it holds, and the manifest entry that it was taken for. */
  public record ReferenceRow(Fingerprint extent, ExtentPosition position) {}

  /** An extent that has a feature. */
  public record FeatureRow(long born, int blocks, @Since(2) int stripeSet) {}

  /** By fingerprint. */
  public static final Table<BlockRow> BLOCKS = new Table<>('b', BlockRow.class);

  /** By fingerprint. */
  public static final Table<ExtentRow> EXTENTS = new Table<>('e', ExtentRow.class);

  /** By name. */
  public static final Table<ReferenceRow> REFERENCES = new Table<>('r', ReferenceRow.class);

  /** By the extent's prefix, then the reference's name. */
  public static final Table<Done> CLAIMANTS = new Table<>('x', Done.class);

  /** By stamp: the prefix of each extent. */
  public static final Table<Long> ARRIVALS = new Table<>('c', Long.class);

  /** By stamp: the prefix of each extent that has been uploaded more than once. */
  public static final Table<Long> REPEATS = new Table<>('d', Long.class);

  /** By feature, then the extent's prefix, then for a fragment the end of its key. */
  public static final Table<FeatureRow> FEATURES = new Table<>('s', FeatureRow.class);

  /** As {@link #FEATURES}, for the features of sketches. */
  public static final Table<Done> SKETCHES = new Table<>('k', Done.class);

  /** One row: how far the resemblance hint has got in {@link #ARRIVALS}. */
  public static final Table<DedupNodeRequest.ArrivalCursor> CONSIDERED =
      new Table<>('l', DedupNodeRequest.ArrivalCursor.class);

  /**
   * By pack: the bytes that blocks and records in use take there. A pack without any has no row.
   */
  public static final Table<Long> LIVE_BYTES = new Table<>('p', Long.class);

  /**
   * By pack: the pack holds a block that passes its checksum but does not match its fingerprint.
   */
  public static final Table<Done> DISTRUSTED = new Table<>('f', Done.class);

  /** Has its one row from the rebuild of the index until the references are restored. */
  public static final Table<Done> REBUILDING = new Table<>('g', Done.class);

  public static final Table<NodeStateRow> TOTALS = new Table<>('t', NodeStateRow.class);

  private IndexTables() {}

  /** The start of a key: a fingerprint's prefix. */
  public static TableKey prefix(long prefix) {
    return TableKey.EMPTY.fixed(prefix, Fingerprint.PREFIX_BYTES);
  }

  /** A node may hold an extent both as a replica and as fragments, which share its prefix. */
  static TableKey featureKey(long feature, Fingerprint extent, ExtentRecipe recipe) {
    TableKey key = prefix(feature).fixed(extent.prefix(), Fingerprint.PREFIX_BYTES);
    return recipe.fragment().isEmpty() ? key : key.fixed(extent.fourth(), Long.BYTES);
  }

  public static Fingerprint fingerprint(TableKey key) {
    return Fingerprint.read(ByteBuffer.wrap(key.bytes()));
  }

  public static NodeStateRow totals(KeyValueView view) {
    return TOTALS.get(view, TableKey.EMPTY).orElseThrow();
  }

  public static long liveBytes(KeyValueView view, long pack) {
    return LIVE_BYTES.get(view, TableKey.EMPTY.number(pack)).orElse(0L);
  }

  /**
   * Returns the row of a block that an extent of this view uses. Throws a refusal if it is missing.
   */
  public static BlockRow usedBlock(KeyValueView view, Fingerprint block) {
    return BLOCKS
        .get(view, block.key())
        .orElseThrow(() -> new Refusal(RefusalReason.MISSING, "the node has no block " + block));
  }
}
