package io.onefold.node.pack;

import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.codec.Codec;
import io.onefold.core.codec.Codecs;
import io.onefold.core.codec.FixedWidthLong;
import io.onefold.core.codec.MalformedException;
import io.onefold.core.codec.OriginalAndAddedFields;
import io.onefold.core.codec.Since;
import io.onefold.core.kv.TableKey;
import io.onefold.core.manifest.Epoch;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.zip.CRC32C;

/**
 * An extent's recipe as a pack stores it, from which a lost index is rebuilt. Immutable. It starts
 * as a block does, with a checksum and a size, and has its own value in the codec's byte.
 * docs/format.md has the layout.
 *
 * @param size the bytes that it takes in a pack
 * @param keyStart the first bytes of the extent's key, by which compaction finds its row
 */
public record RecipeRecord(int size, int keyStart, Body body) {
  /** A block, by the last 8 bytes of its fingerprint and its length in the recipe. */
  public record ShortPart(@FixedWidthLong long suffix, int length) {}

  /**
   * What follows the header.
   *
   * @param blocksHash tells whether the right blocks were found for the short names
   * @param witnessed the node's witnessed epoch when the record was written
   * @param rest the recipe with every field but its blocks and its sketch, which a run computes
   *     again
   */
  @Since(2)
  public record Body(
      @FixedWidthLong long blocksHash,
      Epoch witnessed,
      ExtentRecipe rest,
      List<ShortPart> blocks) {}

  private static final int SIZE_AT = 4;
  private static final int KEY_AT = 8;
  private static final int CODEC_AT = 12;
  private static final int HEADER_BYTES = 13;
  private static final byte CODEC = 8;
  private static final Codec<Body> BODY = Codecs.of(Body.class);

  /** Returns the bytes to append for the extent that the index keeps under this key. */
  public static ByteBuffer encode(Fingerprint extent, ExtentRecipe recipe, Epoch witnessed) {
    List<ShortPart> blocks =
        recipe.blocks().stream()
            .map(part -> new ShortPart(suffixOf(part.fingerprint()), part.length()))
            .toList();
    byte[] body =
        BODY.encode(
            new Body(
                hashOf(recipe),
                witnessed,
                withBlocks(recipe.withSketch(List.of()), List.of()),
                blocks));
    ByteBuffer bytes = ByteBuffer.allocate(HEADER_BYTES + body.length);
    bytes.putInt(0).putInt(bytes.capacity()).putInt(keyStartOf(extent)).put(CODEC).put(body);
    return bytes.putInt(0, checksum(bytes.array(), 0, bytes.capacity())).flip();
  }

  /** The record that starts at an offset, if a whole and intact one does. */
  public static Optional<RecipeRecord> at(byte[] array, int offset) {
    int left = array.length - offset;
    if (left <= HEADER_BYTES || array[offset + CODEC_AT] != CODEC) {
      return Optional.empty();
    }
    ByteBuffer bytes = ByteBuffer.wrap(array);
    int size = bytes.getInt(offset + SIZE_AT);
    if (size <= HEADER_BYTES
        || size > left
        || bytes.getInt(offset) != checksum(array, offset, size)) {
      return Optional.empty();
    }
    try {
      Body body = BODY.decode(Arrays.copyOfRange(array, offset + HEADER_BYTES, offset + size));
      return Optional.of(new RecipeRecord(size, bytes.getInt(offset + KEY_AT), body));
    } catch (MalformedException notARecord) {
      return Optional.empty();
    }
  }

  /** The part of a block's fingerprint that a record keeps. */
  public static long suffixOf(Fingerprint block) {
    return block.fourth();
  }

  /** The start of the extent's key in the index. */
  public TableKey keyPrefix() {
    return TableKey.EMPTY.fixed(keyStart, Integer.BYTES);
  }

  /** Whether this is a record of that extent. */
  public boolean describes(Fingerprint extent, ExtentRecipe recipe) {
    return keyStart == keyStartOf(extent) && body.blocksHash() == hashOf(recipe);
  }

  /** Returns the recipe, if these are the fingerprints of its blocks, one for each short name. */
  public Optional<ExtentRecipe> resolve(List<Fingerprint> fingerprints) {
    List<ExtentRecipe.Part> parts =
        IntStream.range(0, fingerprints.size())
            .mapToObj(
                i -> new ExtentRecipe.Part(fingerprints.get(i), body.blocks().get(i).length()))
            .toList();
    return Optional.of(withBlocks(body.rest(), parts))
        .filter(recipe -> body.blocksHash() == hashOf(recipe));
  }

  /** Copies by reflection, so that a field that recipes gain later cannot be forgotten here. */
  private static ExtentRecipe withBlocks(ExtentRecipe recipe, List<ExtentRecipe.Part> blocks) {
    return (ExtentRecipe)
        OriginalAndAddedFields.of(ExtentRecipe.class).copyWith(recipe, "blocks", blocks);
  }

  private static long hashOf(ExtentRecipe recipe) {
    return Fingerprint.ofExtent(
            recipe.blocks().stream().map(ExtentRecipe.Part::fingerprint).toList())
        .fourth();
  }

  private static int keyStartOf(Fingerprint extent) {
    return (int) (extent.first() >>> Integer.SIZE);
  }

  private static int checksum(byte[] array, int offset, int size) {
    CRC32C crc = new CRC32C();
    crc.update(array, offset + SIZE_AT, size - SIZE_AT);
    return (int) crc.getValue();
  }
}
