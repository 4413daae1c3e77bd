package io.onefold.core.node;

import io.onefold.core.block.Fingerprint;
import java.util.List;
import java.util.Optional;

/** The requests that keep a node's files small and sound. Each is one bounded step. */
public sealed interface UpkeepRequest<R> extends ControlRequest<R> {
  /**
   * Rewrites or deletes packs with garbage. Answers the pack to go on from, if any.
   *
   * @param thorough whether any garbage counts, and the index is compacted at the end
   */
  record Compact(boolean thorough, long from) implements UpkeepRequest<Optional<Long>> {}

  /** A step of a scan by fingerprint: how many it read, which it found, and where to go on. */
  record Found(long read, List<Fingerprint> fingerprints, Optional<Fingerprint> next) {}

  /** Finds the blocks that do not hash to their fingerprints. */
  record Verify(Fingerprint from) implements UpkeepRequest<Found> {}

  /** Finds the extents that use any of these blocks. */
  record UsersOf(List<Fingerprint> blocks, Fingerprint from) implements UpkeepRequest<Found> {}
}
