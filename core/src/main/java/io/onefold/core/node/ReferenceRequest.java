package io.onefold.core.node;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.Recipe;
import io.onefold.core.call.Done;
import io.onefold.core.codec.MessageId;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.Name;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.Reference;
import io.onefold.core.manifest.Release;
import java.util.List;

/** The requests that take, list and release references. */
public sealed interface ReferenceRequest<R> extends ControlRequest<R> {
  /** References to take on an extent, and the nodes to fetch its missing blocks from. */
  @MessageId(1613532)
  record Adoption(Recipe recipe, List<Reference> references, List<NodeId> sources) {}

  /** Which adoptions succeeded, and the block data that came over for them. */
  @MessageId(78701)
  record Adopted(List<Boolean> taken, long bytesSent) {}

  /**
   * Takes references, having checked the blocks that the node has and fetched the rest.
   *
   * @param deduplicating whether a run asks, so that the extents need no new hints
   */
  @MessageId(838232)
  record Adopt(List<Adoption> adoptions, boolean deduplicating)
      implements ReferenceRequest<Adopted> {}

  /** Releases references on the word of that catalog. Answers how many were still there. */
  @MessageId(545033)
  record LetGo(long incarnation, List<Release> releases) implements ReferenceRequest<Integer> {}

  /** From now on, and after any restart, references from before this epoch are refused. */
  @MessageId(1290149)
  record Fence(Epoch epoch) implements ReferenceRequest<Done> {}

  /** A reference, with the extent that it claims. */
  @MessageId(812874)
  record Claim(Reference reference, Fingerprint extent, int length) {}

  /** The first {@code limit} claims in order of name. */
  @MessageId(614929)
  record ListClaims(Name from, int limit) implements ReferenceRequest<List<Claim>> {}

  /** As {@link ListClaims}, without the look-up of each extent. */
  @MessageId(394938)
  record ListReferences(Name from, int limit) implements ReferenceRequest<List<Reference>> {}

  /** The references to these extents, extent by extent; a full page may be followed by more. */
  @MessageId(292478)
  record ClaimsOn(List<Fingerprint> extents, Name from) implements ReferenceRequest<List<Claim>> {}

  /** Which of these claims the node does not have. */
  @MessageId(1657155)
  record Lacking(List<Claim> claims) implements ReferenceRequest<List<Name>> {}
}
