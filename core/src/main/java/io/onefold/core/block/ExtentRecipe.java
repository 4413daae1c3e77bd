package io.onefold.core.block;

import io.onefold.core.codec.MessageId;
import io.onefold.core.codec.Since;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The blocks that make an extent.
 *
 * @param hinted false for data that is never deduplicated
 * @param parentFeatures features of the extent that this one was cut from, by which a later upload
 *     of that extent finds all of its pieces
 * @param fragment present if the blocks are fragments. Each part then has its whole block's length.
 * @param patch present if its one block is a patch
 * @param sketch its features for the resemblance hint, once a run has decided to keep it plain
 */
@MessageId(472501)
public record ExtentRecipe(
    List<Part> blocks,
    boolean hinted,
    List<Long> parentFeatures,
    @Since(2) Optional<FragmentIdentity> fragment,
    @Since(2) Optional<PatchDescriptor> patch,
    @Since(2) List<Long> sketch) {
  /** A block by fingerprint and uncompressed length. */
  @MessageId(523208)
  public record Part(Fingerprint fingerprint, int length) {}

  /** How many features an extent has of its own, at most. */
  public static final int FEATURES = 8;

  private static final int PARENT_FEATURES = 2;

  /** The recipe of a replica. */
  public ExtentRecipe(List<Part> blocks, boolean hinted, List<Long> parentFeatures) {
    this(blocks, hinted, parentFeatures, Optional.empty(), Optional.empty(), List.of());
  }

  /** A patch gives no hints, so no run moves or cuts it. */
  public static ExtentRecipe ofPatch(Block block, PatchDescriptor patch) {
    return new ExtentRecipe(
        List.of(new Part(block.fingerprint(), block.length())),
        false,
        List.of(),
        Optional.empty(),
        Optional.of(patch),
        List.of());
  }

  /** The recipe of an extent that was just packed. It has at least one block. */
  public static ExtentRecipe ofPacked(List<PackedBlock> blocks) {
    return new ExtentRecipe(
        blocks.stream().map(block -> new Part(block.fingerprint(), block.length())).toList(),
        blocks.get(0).scope().deduplicates(),
        List.of());
  }

  public static ExtentRecipe of(List<Block> blocks, DedupScope scope) {
    return new ExtentRecipe(
        blocks.stream().map(block -> new Part(block.fingerprint(), block.length())).toList(),
        scope.deduplicates(),
        List.of());
  }

  /**
   * The key under which a node stores it: the extent's fingerprint, unless it is a fragment or a
   * patch.
   */
  public Fingerprint fingerprint() {
    if (fragment.isPresent()) {
      return fragment.get().key();
    }
    return patch.isPresent()
        ? patch.get().key(blocks.get(0).fingerprint())
        : Fingerprint.ofExtent(blocks.stream().map(Part::fingerprint).toList());
  }

  public ExtentRecipe withSketch(List<Long> features) {
    return new ExtentRecipe(blocks, hinted, parentFeatures, fragment, patch, features);
  }

  /** The same extent in another layout, in which its blocks have these fingerprints. */
  public ExtentRecipe withBlocks(
      List<Fingerprint> fingerprints, Optional<FragmentIdentity> asFragment) {
    List<Part> parts =
        IntStream.range(0, blocks.size())
            .mapToObj(i -> new Part(fingerprints.get(i), blocks.get(i).length()))
            .toList();
    return new ExtentRecipe(
        parts,
        hinted,
        parentFeatures,
        asFragment,
        patch,
        asFragment.map(FragmentIdentity::isFirst).orElse(true) ? sketch : List.of());
  }

  public boolean givesHints() {
    return hinted && fragment.map(FragmentIdentity::isFirst).orElse(true);
  }

  /** The number of the fragment's stripe set, or 0 for a replica. */
  public int stripeSet() {
    return fragment.map(of -> of.stripe().set()).orElse(0);
  }

  public int length() {
    return blocks.stream().mapToInt(Part::length).sum();
  }

  /** The blocks without duplicates. */
  public List<Part> distinctBlocks() {
    return blocks.size() == 1 ? blocks : List.copyOf(new LinkedHashSet<>(blocks));
  }

  /**
   * A block as its header and a node's stored bytes count it. A fragment counts as its share of the
   * block.
   */
  public Part asStored(Part block) {
    return fragment
        .map(of -> new Part(block.fingerprint(), of.stripe().code().share(block.length())))
        .orElse(block);
  }

  /** The keys for the similarity hint: the smallest block prefixes, and the parent features. */
  public List<Long> features() {
    return givesHints()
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
