package io.onefold.node.index;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.Recipe;
import io.onefold.core.call.Done;
import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.core.codec.Codecs;
import io.onefold.core.manifest.Position;
import io.onefold.core.table.Key;
import io.onefold.core.table.Table;
import io.onefold.core.table.View;
import io.onefold.node.pack.Location;
import java.nio.ByteBuffer;

/** The tables of a node's index. docs/format.md describes them. */
public final class Index {
  /** A block, and how many different extents use it. */
  public record BlockRow(Location location, int length, long uses) {}

  /**
   * An extent.
   *
   * @param born its stamp in {@link #ARRIVALS}; 0 if it gives no hints
   * @param repeated its stamp in {@link #REPEATS}, or 0
   * @param encodedRecipe decoded only by those who need it
   */
  public record ExtentRow(
      long references, long born, long repeated, int length, byte[] encodedRecipe) {
    public Recipe recipe() {
      return Codecs.of(Recipe.class).decode(encodedRecipe);
    }
  }

  /** A reference. */
  public record ReferenceRow(Fingerprint extent, Position position) {}

  /** An extent that has a feature. */
  public record FeatureRow(long born, int blocks) {}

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

  /** By stamp: the prefix of each extent that uploads have brought more than once. */
  public static final Table<Long> REPEATS = new Table<>('d', Long.class);

  /** By feature, then the extent's prefix. */
  public static final Table<FeatureRow> FEATURES = new Table<>('s', FeatureRow.class);

  /** By pack: the bytes that blocks in use take there. A pack without any has no row. */
  public static final Table<Long> LIVE_BYTES = new Table<>('p', Long.class);

  /** By pack: it holds a block that passes its checksum, but is not what it says. */
  public static final Table<Done> DISTRUSTED = new Table<>('f', Done.class);

  public static final Table<Totals> TOTALS = new Table<>('t', Totals.class);

  private Index() {}

  /** The start of a key: a fingerprint's prefix. */
  public static Key prefix(long prefix) {
    return Key.EMPTY.fixed(prefix, Fingerprint.PREFIX_BYTES);
  }

  static Key featureKey(long feature, Fingerprint extent) {
    return prefix(feature).fixed(extent.prefix(), Fingerprint.PREFIX_BYTES);
  }

  public static Fingerprint fingerprint(Key key) {
    return Fingerprint.read(ByteBuffer.wrap(key.bytes()));
  }

  public static Totals totals(View view) {
    return TOTALS.get(view, Key.EMPTY).orElseThrow();
  }

  public static long liveBytes(View view, long pack) {
    return LIVE_BYTES.get(view, Key.EMPTY.number(pack)).orElse(0L);
  }

  /** A block that an extent of this view uses. */
  public static BlockRow usedBlock(View view, Fingerprint block) {
    return BLOCKS
        .get(view, block.key())
        .orElseThrow(() -> new Refusal(Reason.MISSING, "the node has no block " + block));
  }
}
