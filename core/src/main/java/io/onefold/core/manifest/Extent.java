package io.onefold.core.manifest;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.codec.Since;
import java.util.List;
import java.util.Optional;

/**
 * An entry of a manifest: a run of blocks, and where it is stored.
 *
 * @param replicas its copies or, if it is sealed, its fragments in order
 * @param stripe present if it is sealed
 */
public record Extent(
    long offset,
    int length,
    Fingerprint fingerprint,
    List<Replica> replicas,
    @Since(2) Optional<Stripe> stripe) {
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

  public long end() {
    return offset + length;
  }

  public List<NodeId> nodes() {
    return replicas.stream().map(Replica::node).toList();
  }

  public Layout layout() {
    return stripe
        .map(coded -> new Layout(coded.set(), coded.code().dataFragments(), nodes()))
        .orElseGet(() -> Layout.ofReplicas(nodes()));
  }

  public ExtentSource source() {
    return new ExtentSource(fingerprint, stripe, nodes());
  }

  /** The key under which the node of that replica stores it. */
  public Fingerprint storedKey(int index) {
    return stripe.isEmpty() ? fingerprint : source().storedKey(index);
  }
}
