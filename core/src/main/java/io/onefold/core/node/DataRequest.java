package io.onefold.core.node;

import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.PackedBlocks;
import io.onefold.core.block.PatchDescriptor;
import io.onefold.core.codec.Since;
import io.onefold.core.codec.Tag;
import io.onefold.core.manifest.ExtentRange;
import io.onefold.core.manifest.ExtentReference;
import io.onefold.core.manifest.ExtentSource;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.rpc.Done;
import java.util.List;
import java.util.Optional;

/** The requests that carry block data, or that the data path cannot do without. */
public sealed interface DataRequest<R> extends NodeRequest<R> {
  /** Stores the blocks that the node lacks, and takes a reference. Answers after the fsync. */
  @Tag(0)
  record Store(ExtentReference reference, PackedBlocks blocks) implements DataRequest<Done> {}

  /** Carries out all the stores in one commit, or none of them. */
  @Tag(31)
  @Since(2)
  record StoreAll(List<Store> stores) implements DataRequest<Done> {}

  /**
   * As {@link StoreAll}, for replicas that are unlikely to be read soon. They bypass the page
   * cache.
   */
  @Tag(32)
  @Since(2)
  record StoreUncached(List<Store> stores) implements DataRequest<Done> {}

  /**
   * As {@link Store} without the blocks. Answers true, after the fsync, only if the node has the
   * extent and has verified all its blocks. Otherwise it changes nothing.
   */
  @Tag(30)
  @Since(2)
  record StoreKnown(ExtentReference reference, Fingerprint extent)
      implements DataRequest<Boolean> {}

  /** Whole blocks of an extent, the first of which starts at its byte {@code offset}. */
  record Slice(int offset, PackedBlocks blocks) {}

  /**
   * The checked blocks that overlap an extent's bytes {@code from} to {@code to}, the last
   * excluded.
   */
  @Tag(1)
  record Read(Fingerprint extent, int from, int to) implements DataRequest<Slice> {}

  /** Those of the blocks that the node holds intact; at most an extent's worth. */
  @Tag(2)
  record Fetch(List<Fingerprint> blocks) implements DataRequest<PackedBlocks> {}

  /** Replaces the node's damaged copies of these blocks. Answers which are still damaged. */
  @Tag(3)
  record RepairBlocks(List<Fingerprint> blocks, List<NodeId> sources)
      implements DataRequest<List<Fingerprint>> {}

  /** The recipe that the node stores under that key. */
  @Tag(4)
  @Since(2)
  record Describe(Fingerprint extent) implements DataRequest<ExtentRecipe> {}

  /** The fingerprints of the node's fragments that have these stems; a few for each at most. */
  @Tag(5)
  @Since(2)
  record FindFragments(List<Fingerprint> stems) implements DataRequest<List<Fingerprint>> {}

  /** References to take on an extent or a fragment. */
  record Delivery(ExtentRecipe recipe, List<ExtentReference> references) {}

  /**
   * Takes references, with the blocks that the node has intact and those that come along. It also
   * replaces its damaged copies of the latter. Answers, after the fsync, which deliveries had all
   * their blocks.
   *
   * @param deduplicating as in {@link ReferenceOrCopyRequest.Replicate}
   */
  @Tag(6)
  @Since(2)
  record Deliver(List<Delivery> deliveries, PackedBlocks blocks, boolean deduplicating)
      implements DataRequest<List<Boolean>> {}

  /**
   * An extent, and where its bytes can be read. In a dry run it may be a piece that is yet to be
   * cut.
   */
  record NamedRange(Fingerprint extent, ExtentRange bytes) {}

  /** An extent or a patch, ready to be delivered. */
  record StoredForm(ExtentRecipe recipe, PackedBlocks blocks) {}

  /** A verified patch, if one pays; and the stored size of each candidate, if they were read. */
  record PatchAttempt(Optional<StoredForm> patch, List<Integer> bytesRead) {}

  /**
   * Has a node try a patch of an extent against some of the candidates. It stores nothing.
   *
   * @param ownBlocks the places in the extent of the blocks that the patch would free
   */
  @Tag(20)
  @Since(2)
  record MakePatch(NamedRange original, List<Integer> ownBlocks, List<NamedRange> candidates)
      implements DataRequest<PatchAttempt> {}

  /** Has a node rebuild and verify a patch's original. It stores nothing. */
  @Tag(21)
  @Since(2)
  record ExpandPatch(PatchDescriptor patch, ExtentSource stored, List<ExtentRange> bases)
      implements DataRequest<StoredForm> {}

  /** As {@link ExpandPatch}, to learn only that the patch and its bases still give the original. */
  @Tag(22)
  @Since(2)
  record VerifyPatch(ExpandPatch expansion) implements DataRequest<Done> {}
}
