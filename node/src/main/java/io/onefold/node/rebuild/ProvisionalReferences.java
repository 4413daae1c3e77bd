package io.onefold.node.rebuild;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.kv.TableKey;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ExtentReference;
import io.onefold.core.manifest.UniqueName;

/**
 * Names the references that hold rebuilt extents until the catalog's references are back. They are
 * counted like any other, so no code that frees data needs to know of a rebuild. Their epoch is
 * zero, which no real reference has.
 */
final class ProvisionalReferences {
  /** The start of their keys. */
  static final TableKey PREFIX =
      TableKey.EMPTY.number(Epoch.ZERO.incarnation()).number(Epoch.ZERO.number());

  private ProvisionalReferences() {}

  static ExtentReference of(Fingerprint extent) {
    Fingerprint hash = Fingerprint.sha256(extent.key().bytes());
    return new ExtentReference(
        new UniqueName(Epoch.ZERO, hash.first() & Long.MAX_VALUE, hash.second() & Long.MAX_VALUE),
        ExtentPosition.START);
  }
}
