package io.onefold.core.block;

import io.onefold.core.codec.Codecs;
import io.onefold.core.codec.MessageId;
import io.onefold.core.manifest.StripeDescriptor;

/** Says that what a node stores as an extent is one fragment of a sealed extent. */
@MessageId(243)
public record FragmentIdentity(Fingerprint extent, StripeDescriptor stripe, int index) {
  /** The node's key for the fragment. It has the extent's prefix, so that hints find it. */
  public Fingerprint key() {
    Fingerprint hash = Fingerprint.sha256(Codecs.of(FragmentIdentity.class).encode(this));
    return new Fingerprint(extent.first(), hash.second(), hash.third(), hash.fourth());
  }

  /** The first fragment gives hints for the whole stripe. */
  public boolean isFirst() {
    return index == 0;
  }
}
