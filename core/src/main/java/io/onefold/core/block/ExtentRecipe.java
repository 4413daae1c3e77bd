package io.onefold.core.block;

import io.onefold.core.codec.MessageId;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.stream.Stream;

/**
 * The blocks that make an extent.
 *
 * @param hinted false for data that is never deduplicated
 * @param parentFeatures features of the extent that this one was cut from, by which a later upload
 *     of that extent finds all of its pieces
 */
@MessageId(472501)
public record ExtentRecipe(List<Part> blocks, boolean hinted, List<Long> parentFeatures) {
  /** A block by fingerprint and uncompressed length. */
  @MessageId(523208)
  public record Part(Fingerprint fingerprint, int length) {}

  /** How many features an extent has of its own, at most. */
  public static final int FEATURES = 8;

  private static final int PARENT_FEATURES = 2;

  public static ExtentRecipe of(List<Block> blocks, DedupScope scope) {
    return new ExtentRecipe(
        blocks.stream().map(block -> new Part(block.fingerprint(), block.length())).toList(),
        !scope.equals(DedupScope.NONE),
        List.of());
  }

  public Fingerprint fingerprint() {
    return Fingerprint.ofExtent(blocks.stream().map(Part::fingerprint).toList());
  }

  public int length() {
    return blocks.stream().mapToInt(Part::length).sum();
  }

  /** The blocks without duplicates. */
  public List<Part> distinctBlocks() {
    return blocks.size() == 1 ? blocks : List.copyOf(new LinkedHashSet<>(blocks));
  }

  /** The keys for the similarity hint: the smallest block prefixes, and the parent features. */
  public List<Long> features() {
    return hinted
        ? Stream.concat(smallest(FEATURES), parentFeatures.stream()).distinct().toList()
        : List.of();
  }

  /** The piece that holds these bytes, which must begin and end with a block. */
  public ExtentRecipe slice(int offset, int length) {
    List<Part> inside = new ArrayList<>();
    int at = 0;
    for (Part block : blocks) {
      if (at >= offset && at + block.length() <= offset + length) {
        inside.add(block);
      }
      at += block.length();
    }
    ExtentRecipe piece =
        new ExtentRecipe(
            inside,
            hinted,
            parentFeatures.isEmpty() ? smallest(PARENT_FEATURES).toList() : parentFeatures);
    if (piece.length() != length) {
      throw new Refusal(RefusalReason.INVALID, "a piece must begin and end with a block");
    }
    return length == at ? this : piece;
  }

  private Stream<Long> smallest(int count) {
    return blocks.stream()
        .map(block -> block.fingerprint().prefix())
        .distinct()
        .sorted()
        .limit(count);
  }
}
