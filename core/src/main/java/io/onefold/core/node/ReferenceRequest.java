package io.onefold.core.node;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.Recipe;
import io.onefold.core.call.Done;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.Name;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.Reference;
import io.onefold.core.manifest.Release;
import java.util.List;

/** The requests that take, list and release references. */
public sealed interface ReferenceRequest<R> extends ControlRequest<R> {
  /** References to take on an extent, and the nodes to fetch its missing blocks from. */
  record Adoption(Recipe recipe, List<Reference> references, List<NodeId> sources) {}

  /** Which adoptions succeeded, and the block data that came over for them. */
  record Adopted(List<Boolean> taken, long bytesSent) {}

  /**
   * Takes references, having checked the blocks that the node has and fetched the rest.
   *
   * @param deduplicating whether a run asks, so that the extents need no new hints
   */
  record Adopt(List<Adoption> adoptions, boolean deduplicating)
      implements ReferenceRequest<Adopted> {}

  /** Releases references on the word of that catalog. Answers how many were still there. */
  record LetGo(long incarnation, List<Release> releases) implements ReferenceRequest<Integer> {}

  /** From now on, and after any restart, references from before this epoch are refused. */
  record Fence(Epoch epoch) implements ReferenceRequest<Done> {}

  /** A reference, with the extent that it claims. */
  record Claim(Reference reference, Fingerprint extent, int length) {}

  /** The first {@code limit} claims in order of name. */
  record ListClaims(Name from, int limit) implements ReferenceRequest<List<Claim>> {}

  /** As {@link ListClaims}, without the look-up of each extent. */
  record ListReferences(Name from, int limit) implements ReferenceRequest<List<Reference>> {}

  /** The references to these extents, extent by extent; a full page may be followed by more. */
  record ClaimsOn(List<Fingerprint> extents, Name from) implements ReferenceRequest<List<Claim>> {}

  /** Which of these claims the node does not have. */
  record Lacking(List<Claim> claims) implements ReferenceRequest<List<Name>> {}
}
