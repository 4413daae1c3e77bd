package io.onefold.coordinator.patch;

import io.onefold.coordinator.plan.PlannedMove;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.manifest.Extent;
import io.onefold.core.node.ExtentOutline;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * An extent that the resemblance hint has yet to decide on, with what a pass has learnt of it. Not
 * thread-safe.
 */
final class PatchCandidateExtent {
  /** A copy, and its blocks. */
  record Outlined(ReplicaOrFragment copy, ExtentOutline outline) {}

  final Fingerprint fingerprint;
  final List<Outlined> outlines = new ArrayList<>();
  ExtentReferenceSummary users = new ExtentReferenceSummary();

  /** Its hidden entry, if it is a base already. */
  Optional<Extent> asBase = Optional.empty();

  List<Long> sketch = List.of();

  PatchCandidateExtent(Fingerprint fingerprint) {
    this.fingerprint = fingerprint;
  }

  List<ReplicaOrFragment> copies() {
    return outlines.stream().map(Outlined::copy).toList();
  }

  /** The copy whose node does the work on it. */
  ReplicaOrFragment primary() {
    return outlines.get(0).copy();
  }

  /** Empty unless it may be a base and can be read. */
  Optional<BaseCandidate> asCandidate() {
    return BaseCandidate.of(fingerprint, asBase, users, copies());
  }

  boolean mayBePatched() {
    return asBase.isEmpty()
        && copies().stream().allMatch(copy -> copy.references() <= PlannedMove.MOST_REFERENCES);
  }
}
