package io.onefold.core.catalog;

import io.onefold.core.codec.Since;
import io.onefold.core.codec.Tag;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.rpc.Done;
import java.util.List;

/** Changes to manifests and to the release log. */
public sealed interface ManifestChange<R> extends CatalogChange<R> {
  /** Appends extents to the manifest of an upload that is still running. */
  @Tag(100)
  record Stage(ManifestId manifest, List<Extent> extents) implements ManifestChange<Done> {}

  /** Extents that hold the same bytes as {@code old}, and are to take its place. */
  record Replacement(ManifestEntry old, List<Extent> extents) {}

  /**
   * Applies each replacement whose entry is still exactly as given, and which does not lower its
   * protection below the cluster's settings. Queues the release of the references that it drops.
   * Answers which were applied.
   *
   * @param newBases hidden entries that become bases if a patch that is applied needs them. Each
   *     may be offered in one change only.
   */
  @Tag(101)
  record Swap(
      List<Replacement> replacements, boolean deduplicating, @Since(2) List<ManifestEntry> newBases)
      implements ManifestChange<List<Boolean>> {
    public Swap(List<Replacement> replacements, boolean deduplicating) {
      this(replacements, deduplicating, List.of());
    }
  }

  /**
   * Drops some of the manifests that lost their last user by that time, or whose upload is behind
   * the fence, and queues the release of their references.
   */
  @Tag(102)
  record Drop(long releasedByMillis) implements ManifestChange<Done> {}

  /** Takes references off a node's queue. */
  @Tag(103)
  record Released(NodeId node, List<UniqueName> references) implements ManifestChange<Done> {}

  /**
   * The result of one step of the recount, on the oracle that answers.
   *
   * @param lostObjects objects whose content was released because of a wrong count, as {@code
   *     bucket/key}
   */
  record Recounted(long repaired, List<String> lostObjects, boolean last) {}

  /**
   * Where a step stands in its recount. Oracles whose rows differ need different numbers of steps.
   */
  enum RecountStep {
    /** Starts a recount on each oracle that runs none. */
    START,
    /** Does nothing on an oracle that has finished. */
    CONTINUE,
    /**
     * Follows the leader's last step, and lets the other oracles make those that they still need.
     */
    FINISH
  }

  /** Makes a bounded step of recounting and repairing every count. */
  @Tag(104)
  @Since(2)
  record Recount(RecountStep step) implements ManifestChange<Recounted> {}

  /**
   * Adds a bounded number of format 1 entries to the indexes by layout. Answers whether all are
   * there.
   */
  @Tag(108)
  @Since(2)
  record IndexEntries() implements ManifestChange<Boolean> {}

  /** Takes bases off the review queue, unless they have changed again since they were listed. */
  @Tag(181)
  @Since(2)
  record BasesReviewed(List<PatchQuery.BaseToReview> bases) implements ManifestChange<Done> {}
}
