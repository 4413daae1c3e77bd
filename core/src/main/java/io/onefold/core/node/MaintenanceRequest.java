package io.onefold.core.node;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.codec.MessageId;
import io.onefold.core.codec.Since;
import java.util.List;
import java.util.Optional;

/** The requests that compact and verify a node's files. Each is one bounded step. */
public sealed interface MaintenanceRequest<R> extends ControlRequest<R> {
  /**
   * Rewrites or deletes packs with garbage. Answers the pack to go on from, if any.
   *
   * @param thorough whether any garbage counts, and the index is compacted at the end
   */
  @MessageId(584698)
  record Compact(boolean thorough, long from) implements MaintenanceRequest<Optional<Long>> {}

  /**
   * A step of a scan by fingerprint: how many it read, which it found, and where to go on.
   *
   * @param repairedCounts how many wrong counts and rows it repaired in the index
   */
  @MessageId(1464967)
  record ScanPage(
      long read,
      List<Fingerprint> fingerprints,
      Optional<Fingerprint> next,
      @Since(2) long repairedCounts) {
    public ScanPage(long read, List<Fingerprint> fingerprints, Optional<Fingerprint> next) {
      this(read, fingerprints, next, 0);
    }
  }

  /**
   * Finds the blocks that do not hash to their fingerprints. From {@link Fingerprint#FIRST}, the
   * node first recounts its index, and answers to go on from there until that is done.
   *
   * @param reportsRepairs whether the answer may tell what the recount repaired
   */
  @MessageId(71882)
  record Verify(Fingerprint from, @Since(2) boolean reportsRepairs)
      implements MaintenanceRequest<ScanPage> {}

  /** Finds the extents that use any of these blocks. */
  @MessageId(1840654)
  record UsersOf(List<Fingerprint> blocks, Fingerprint from)
      implements MaintenanceRequest<ScanPage> {}

  /** Writes into the packs some recipes of extents from format 1. Answers whether more are left. */
  @MessageId(200)
  @Since(2)
  record RecordRecipes() implements MaintenanceRequest<Boolean> {}
}
