package io.onefold.core.node;

import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.codec.MessageId;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.ExtentReference;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.ReferenceRelease;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.rpc.Done;
import java.util.List;

/** The requests that take, list and release references. */
public sealed interface ReferenceRequest<R> extends ControlRequest<R> {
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
      implements ReferenceRequest<Replicated> {}

  /**
   * Releases references on behalf of that incarnation of the catalog. Answers how many were still
   * there.
   */
  @MessageId(545033)
  record ReleaseReferences(long incarnation, List<ReferenceRelease> releases)
      implements ReferenceRequest<Integer> {}

  /** From now on, and after any restart, references from before this epoch are refused. */
  @MessageId(1290149)
  record SetFence(Epoch epoch) implements ReferenceRequest<Done> {}

  /** A reference, with the extent that it refers to. */
  @MessageId(812874)
  record HeldReference(ExtentReference reference, Fingerprint extent, int length) {}

  /** The first {@code limit} references in order of name. */
  @MessageId(614929)
  record ListHeld(UniqueName from, int limit) implements ReferenceRequest<List<HeldReference>> {}

  /** As {@link ListHeld}, without the look-up of each extent. */
  @MessageId(394938)
  record ListReferences(UniqueName from, int limit)
      implements ReferenceRequest<List<ExtentReference>> {}

  /** The references to these extents, extent by extent; a full page may be followed by more. */
  @MessageId(292478)
  record ListHeldOn(List<Fingerprint> extents, UniqueName from)
      implements ReferenceRequest<List<HeldReference>> {}

  /** Which of these references the node does not have. */
  @MessageId(1657155)
  record FindMissing(List<HeldReference> claims) implements ReferenceRequest<List<UniqueName>> {}
}
