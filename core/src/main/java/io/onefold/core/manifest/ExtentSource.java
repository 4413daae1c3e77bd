package io.onefold.core.manifest;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.FragmentIdentity;
import io.onefold.core.codec.MessageId;
import java.util.List;
import java.util.Optional;

/**
 * Where an extent can be read.
 *
 * @param nodes by fragment if the extent is sealed; otherwise nodes that hold all of it
 */
@MessageId(244)
public record ExtentSource(
    Fingerprint extent, Optional<StripeDescriptor> stripe, List<NodeId> nodes) {
  public static ExtentSource ofReplicas(Fingerprint extent, List<NodeId> nodes) {
    return new ExtentSource(extent, Optional.empty(), nodes);
  }

  /** The key under which the node at that index stores its replica or fragment. */
  public Fingerprint storedKey(int index) {
    return stripe.isEmpty() ? extent : new FragmentIdentity(extent, stripe.get(), index).key();
  }
}
