package io.onefold.core.catalog;

import io.onefold.core.codec.Formats;
import io.onefold.core.codec.Since;
import io.onefold.core.codec.Tag;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.topology.ClusterRecord;
import io.onefold.core.topology.NodeRecord;
import io.onefold.core.topology.StripeSets;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Reads of the cluster's state and nodes. */
public sealed interface ClusterQuery<R> extends CatalogQuery<R> {
  /** Empty until the cluster is created. */
  @Tag(120)
  record State() implements ClusterQuery<Optional<ClusterRecord>> {}

  /** All nodes but the forgotten. */
  @Tag(121)
  record Members() implements ClusterQuery<List<NodeRecord>> {}

  /** For each node, the epoch before which its stray references have been collected. */
  @Tag(122)
  record StrayWatermarks() implements ClusterQuery<Map<NodeId, Epoch>> {}

  /**
   * The processes that have a live session. An upgrade asks once it knows that all oracles are new.
   */
  @Tag(123)
  @Since(2)
  record LiveProcesses() implements ClusterQuery<List<Long>> {
    @Override
    public int formatNeeded() {
      return Formats.FIRST;
    }
  }

  @Tag(129)
  @Since(2)
  record CurrentStripeSets() implements ClusterQuery<StripeSets> {}

  /** The entries that the latest repair moved in an hour, or 0 if none has run. */
  @Tag(130)
  @Since(2)
  record RepairRate() implements ClusterQuery<Long> {}

  /** The latest epoch that is known to have begun by that time, or {@link Epoch#ZERO}. */
  @Tag(131)
  @Since(2)
  record EpochAt(long millis) implements ClusterQuery<Epoch> {}
}
