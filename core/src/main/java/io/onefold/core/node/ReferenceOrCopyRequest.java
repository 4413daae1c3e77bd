package io.onefold.core.node;

import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.FragmentIdentity;
import io.onefold.core.block.PatchDescriptor;
import io.onefold.core.codec.MessageId;
import io.onefold.core.codec.Since;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.ExtentNodeLayout;
import io.onefold.core.manifest.ExtentReference;
import io.onefold.core.manifest.ExtentSource;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.ReferenceRelease;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.rpc.Done;
import java.util.List;
import java.util.Optional;

/** The requests that take, list and release references, and that copy or recode extents. */
public sealed interface ReferenceOrCopyRequest<R> extends ControlRequest<R> {
  /** References to take on an extent, and the nodes to fetch its missing blocks from. */
  @MessageId(1613532)
  record ReplicaSpec(ExtentRecipe recipe, List<ExtentReference> references, List<NodeId> sources) {}

  /** Which replicas were created, and how many bytes of block data were fetched for them. */
  @MessageId(78701)
  record Replicated(List<Boolean> taken, long bytesSent) {}

  /**
   * Takes references, having checked the blocks that the node has and fetched the rest.
   *
   * @param deduplicating whether a run asks, so that the extents need no new hints
   */
  @MessageId(838232)
  record Replicate(List<ReplicaSpec> copies, boolean deduplicating)
      implements ReferenceOrCopyRequest<Replicated> {}

  /**
   * Releases references on behalf of that incarnation of the catalog. Answers how many were still
   * there.
   */
  @MessageId(545033)
  record ReleaseReferences(long incarnation, List<ReferenceRelease> releases)
      implements ReferenceOrCopyRequest<Integer> {}

  /** From now on, and after any restart, references from before this epoch are refused. */
  @MessageId(1290149)
  record SetFence(Epoch epoch) implements ReferenceOrCopyRequest<Done> {}

  /** A reference, with the node's key for the replica or fragment that it refers to. */
  @MessageId(812874)
  record HeldReference(
      ExtentReference reference,
      Fingerprint extent,
      int length,
      @Since(2) Optional<FragmentIdentity> fragment,
      @Since(2) Optional<PatchDescriptor> patch) {
    public HeldReference(ExtentReference reference, Fingerprint extent, int length) {
      this(reference, extent, length, Optional.empty(), Optional.empty());
    }
  }

  /** The first {@code limit} references in order of name. */
  @MessageId(614929)
  record ListHeld(UniqueName from, int limit)
      implements ReferenceOrCopyRequest<List<HeldReference>> {}

  /** As {@link ListHeld}, without the look-up of each extent. */
  @MessageId(394938)
  record ListReferences(UniqueName from, int limit)
      implements ReferenceOrCopyRequest<List<ExtentReference>> {}

  /**
   * The references to these extents, extent by extent; a full page may be followed by more.
   *
   * @param simulationId as in {@link DedupNodeRequest}
   * @param mostForEach how many to list for one extent at most; 0 for no limit
   */
  @MessageId(292478)
  record ListHeldOn(
      List<Fingerprint> extents,
      UniqueName from,
      @Since(2) long simulationId,
      @Since(2) int mostForEach)
      implements ReferenceOrCopyRequest<List<HeldReference>> {
    public ListHeldOn(List<Fingerprint> extents, UniqueName from) {
      this(extents, from, DedupNodeRequest.REAL, 0);
    }
  }

  /** Which of these references the node does not have. */
  @MessageId(1657155)
  record FindMissing(List<HeldReference> claims)
      implements ReferenceOrCopyRequest<List<UniqueName>> {}

  /**
   * A range of a stored extent, and the layout to store it in.
   *
   * @param references for each node of the target, those to take. A node with none keeps the
   *     fragment that it has, so the others must be of the source's form.
   */
  @Since(2)
  @MessageId(245)
  record RecodeSpec(
      ExtentSource source,
      int offset,
      int length,
      ExtentNodeLayout target,
      List<List<ExtentReference>> references) {}

  /**
   * What was stored for each spec, if all its references were taken; and the bytes of block data
   * sent.
   */
  @Since(2)
  @MessageId(246)
  record Recoded(List<Optional<ExtentSource>> stored, long bytesSent) {}

  /**
   * Has a node read extents, verify them, code them for their targets, and deliver them there. This
   * seals, unseals, and rebuilds lost fragments.
   *
   * @param down nodes that are not worth asking
   */
  @Since(2)
  @MessageId(247)
  record Recode(List<RecodeSpec> specs, List<NodeId> down, boolean deduplicating)
      implements ReferenceOrCopyRequest<Recoded> {}

  /** One more reference to what a node stores under a key. */
  @Since(2)
  @MessageId(293)
  record Retention(Fingerprint extent, ExtentReference reference) {}

  /**
   * Takes references to extents that the node holds with all their blocks intact. Answers which it
   * took.
   */
  @Since(2)
  @MessageId(294)
  record Retain(List<Retention> retentions) implements ReferenceOrCopyRequest<List<UniqueName>> {}
}
