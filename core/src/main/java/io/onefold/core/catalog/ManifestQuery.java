package io.onefold.core.catalog;

import io.onefold.core.codec.Since;
import io.onefold.core.codec.Tag;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ExtentNodeLayout;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ExtentReference;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.ReferenceRelease;
import java.util.List;
import java.util.Optional;

/** Reads of manifests and of the release log. */
public sealed interface ManifestQuery<R> extends CatalogQuery<R> {
  /** A page of the extents that overlap the bytes {@code from} to {@code to}, the last excluded. */
  @Tag(100)
  record Extents(ManifestId manifest, long from, long to) implements ManifestQuery<List<Extent>> {}

  /** The entries that start at these positions, where there is one. */
  @Tag(101)
  record EntriesAt(List<ExtentPosition> positions) implements ManifestQuery<List<ManifestEntry>> {}

  /** A step of a scan, and where the next one starts. */
  record EntryPage(List<ManifestEntry> entries, Optional<ExtentPosition> next) {}

  /** Scans a bounded number of entries, and returns those with a replica on any of the nodes. */
  @Tag(102)
  record EntriesOn(List<NodeId> nodes, ExtentPosition from) implements ManifestQuery<EntryPage> {}

  /** A step of a count, and where the next one starts. */
  record Count(long entries, Optional<byte[]> next) {}

  /**
   * A step of counting the entries with a replica on any of the nodes; {@code from} starts empty.
   */
  @Tag(103)
  record CountOn(List<NodeId> nodes, byte[] from) implements ManifestQuery<Count> {}

  /** The references that are behind the fence, and in no entry. */
  @Tag(104)
  record Strays(long incarnation, NodeId node, List<ExtentReference> references)
      implements ManifestQuery<List<ReferenceRelease>> {}

  /** Whether a {@link ManifestChange.Drop} would find work at that time. */
  @Tag(105)
  record Droppable(long releasedByMillis) implements ManifestQuery<Boolean> {}

  /** The nodes that have references to release. */
  @Tag(106)
  record Releasing() implements ManifestQuery<List<NodeId>> {}

  /** The head of a node's queue of releases. */
  @Tag(107)
  record Releases(long incarnation, NodeId node) implements ManifestQuery<List<ReferenceRelease>> {}

  /**
   * The manifests in the release log, and the references in the nodes' queues. Each count stops at
   * {@link #MAX_COUNT}.
   */
  record BacklogSize(long manifests, long references) {
    public static final int MAX_COUNT = 100_000;
  }

  /** What is yet to be released. */
  @Tag(119)
  record Backlog() implements ManifestQuery<BacklogSize> {}

  /** A layout, and the number of its entries. */
  record LayoutCount(ExtentNodeLayout layout, long entries) {}

  /**
   * A step of a scan of layouts, and where the next one starts.
   *
   * @param version changes whenever a layout of replicas appears that the settings do not ask for
   */
  record LayoutPage(List<LayoutCount> layouts, Optional<byte[]> next, long version) {}

  /**
   * A step of listing the layouts of replicas that have too many or too few replicas or zones, or
   * any of the nodes. {@code from} starts empty. If the version is still {@code emptyAtVersion},
   * the answer is empty without a scan.
   */
  @Tag(108)
  @Since(2)
  record IrregularLayouts(List<NodeId> nodes, byte[] from, Optional<Long> emptyAtVersion)
      implements ManifestQuery<LayoutPage> {}

  /** The layouts of all sealed entries. There are about as many as stripe sets. */
  @Tag(109)
  @Since(2)
  record SealedLayouts() implements ManifestQuery<List<LayoutCount>> {}

  /** A page of the entries that have this layout. */
  @Tag(110)
  @Since(2)
  record EntriesWith(ExtentNodeLayout layout, ExtentPosition from)
      implements ManifestQuery<EntryPage> {}

  /**
   * A page of the replicated entries that are long enough to seal, of uploads from before that
   * epoch.
   */
  @Tag(111)
  @Since(2)
  record Unsealed(Epoch before, ExtentPosition from) implements ManifestQuery<EntryPage> {}
}
