package io.onefold.coordinator.plan;

import io.onefold.core.block.Fingerprint;
import java.util.Set;

/**
 * The extents of a window that patches make worse to cut.
 *
 * @param bases never cut, since their patches need them whole
 * @param patchable cut only for a large gain: this run will go on to patch them, and short pieces
 *     make poor patches and poor bases
 */
public record CutProtectedExtents(Set<Fingerprint> bases, Set<Fingerprint> patchable) {
  public static final CutProtectedExtents NONE = new CutProtectedExtents(Set.of(), Set.of());
}
