package io.onefold.core.manifest;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.PatchDescriptor;
import io.onefold.core.codec.Since;
import java.util.List;
import java.util.Optional;

/**
 * An entry of a manifest: a run of blocks, and where it is stored.
 *
 * @param replicas its copies or, if it is sealed, its fragments in order
 * @param stripe present if it is sealed
 * @param patch present if what is stored is a patch. The fingerprint is then the patch's key, and
 *     the length still the original's.
 * @param origin present if a run has cut it from a longer extent. The catalog sets it.
 */
public record Extent(
    long offset,
    int length,
    Fingerprint fingerprint,
    List<Replica> replicas,
    @Since(2) Optional<StripeDescriptor> stripe,
    @Since(2) Optional<PatchDescriptor> patch,
    @Since(2) Optional<PieceOrigin> origin) {
  public static final int MAX_BYTES = 2 << 20;

  /**
   * A shorter extent stays replicated, since its fragments' headers and rows would take the
   * savings.
   */
  public static final int MIN_SEALED_BYTES = 8 << 10;

  /** An extent that is replicated. */
  public Extent(long offset, int length, Fingerprint fingerprint, List<Replica> replicas) {
    this(offset, length, fingerprint, replicas, Optional.empty());
  }

  /** An extent that is not a patch. */
  public Extent(
      long offset,
      int length,
      Fingerprint fingerprint,
      List<Replica> replicas,
      Optional<StripeDescriptor> stripe) {
    this(offset, length, fingerprint, replicas, stripe, Optional.empty(), Optional.empty());
  }

  /** The fingerprint of the bytes that a reader gets. */
  public Fingerprint content() {
    return patch.map(PatchDescriptor::original).orElse(fingerprint);
  }

  /** The length of what its nodes store, before compression and coding. */
  public int storedLength() {
    return patch.map(PatchDescriptor::size).orElse(length);
  }

  public PieceOrigin originOrSelf() {
    return origin.orElseGet(() -> new PieceOrigin(content(), 0));
  }

  public Extent withOrigin(Optional<PieceOrigin> changed) {
    return new Extent(offset, length, fingerprint, replicas, stripe, patch, changed);
  }

  public long end() {
    return offset + length;
  }

  public List<NodeId> nodes() {
    return replicas.stream().map(Replica::node).toList();
  }

  public ExtentNodeLayout layout() {
    return stripe
        .map(coded -> new ExtentNodeLayout(coded.set(), coded.code().dataFragments(), nodes()))
        .orElseGet(() -> ExtentNodeLayout.ofReplicas(nodes()));
  }

  public ExtentSource source() {
    return new ExtentSource(fingerprint, stripe, nodes());
  }

  /** The key under which the node of that replica stores it. */
  public Fingerprint storedKey(int index) {
    return stripe.isEmpty() ? fingerprint : source().storedKey(index);
  }
}
