package io.onefold.coordinator.patch;

import static java.util.stream.Collectors.toSet;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ExtentRange;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.DataRequest;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * A plain extent that patches may be made against.
 *
 * @param entry from which a base would take its layout
 * @param holders the nodes that hold it, or in a dry run would hold it
 */
record BaseCandidate(DataRequest.NamedRange range, Extent entry, Set<NodeId> holders) {
  /** An extent qualifies if it is a base already, or belongs to an object that allows patches. */
  static Optional<BaseCandidate> of(
      Fingerprint extent,
      Optional<Extent> asBase,
      ExtentReferenceSummary users,
      List<ReplicaOrFragment> copies) {
    Set<NodeId> holders = copies.stream().map(ReplicaOrFragment::node).collect(toSet());
    return asBase
        .map(
            hidden ->
                new BaseCandidate(
                    new DataRequest.NamedRange(extent, ExtentRange.storedFor(hidden)),
                    hidden,
                    holders))
        .or(
            () ->
                users
                    .bytes()
                    .map(
                        bytes ->
                            new BaseCandidate(
                                new DataRequest.NamedRange(extent, bytes),
                                users.readable().extent(),
                                holders)));
  }

  Fingerprint fingerprint() {
    return range.extent();
  }
}
