package io.onefold.core.catalog;

import io.onefold.core.codec.FixedWidthLong;
import io.onefold.core.codec.Formats;
import io.onefold.core.codec.Since;
import io.onefold.core.codec.Tag;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.rpc.Done;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.topology.ClusterRecord;
import io.onefold.core.topology.ErasureCode;
import io.onefold.core.topology.NodeLifecycle;
import io.onefold.core.topology.NodeRecord;
import io.onefold.core.topology.Redundancy;
import io.onefold.core.topology.StripeSets;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Changes to the cluster's epochs, sessions and nodes. */
public sealed interface ClusterChange<R> extends CatalogChange<R> {
  /** Initializes an empty catalog for a new cluster. Has no effect if it already has a cluster. */
  @Tag(120)
  record CreateCluster(
      String id,
      int replicas,
      @Since(value = 2, byDefault = Formats.FIRST) int format,
      @Since(2) Optional<ErasureCode> code)
      implements ClusterChange<ClusterRecord> {
    public CreateCluster {
      Formats.requireKnown(format);
    }

    /** Creates a cluster without a code. */
    public CreateCluster(String id, int replicas, int format) {
      this(id, replicas, format, Optional.empty());
    }

    /** Creates a cluster of the newest format. */
    public CreateCluster(String id, int replicas) {
      this(id, replicas, Formats.NEWEST);
    }

    /** An empty catalog has the first format, and must accept this change whatever it names. */
    @Override
    public int formatNeeded() {
      return Formats.FIRST;
    }
  }

  /**
   * Begins a new epoch and a session in it, which replaces the process's last, and records its
   * nodes. The new epoch names the session, and is pinned by it.
   *
   * @param witnessed for each node, the latest epoch that its process had acknowledged when the
   *     node last changed; a catalog that has no record of that is behind
   */
  @Tag(121)
  record OpenSession(
      @FixedWidthLong long process,
      ProcessAddress address,
      List<NodeRecord> nodes,
      Map<NodeId, Epoch> witnessed)
      implements ClusterChange<ClusterRecord> {}

  /** Keeps a session alive, and the fence at or before {@code pin}. */
  @Tag(122)
  record RenewSession(@FixedWidthLong long process, Epoch session, Epoch pin, Epoch acknowledged)
      implements ClusterChange<Done> {}

  @Tag(123)
  record CloseSession(@FixedWidthLong long process, Epoch session) implements ClusterChange<Done> {}

  /**
   * Begins a new epoch. With {@code tick}, also advances the clock by which unrenewed sessions
   * expire.
   */
  @Tag(124)
  record AdvanceEpoch(boolean tick) implements ClusterChange<ClusterRecord> {}

  /** Changes a node's lifecycle, if that is still {@code from}, and begins a new epoch. */
  @Tag(125)
  record SetNodeLifecycle(NodeId node, NodeLifecycle from, NodeLifecycle to)
      implements ClusterChange<ClusterRecord> {}

  /** Records that a node has no stray references from before {@code fence}. */
  @Tag(126)
  record StraysCollected(NodeId node, Epoch fence) implements ClusterChange<Done> {}

  /** Lets nodes delete again, if the catalog is still this incarnation. */
  @Tag(127)
  record AllowDeletes(long incarnation) implements ClusterChange<Done> {}

  /**
   * Raises the cluster's format, unless it is that high already. The sender has made sure that
   * every oracle knows the format.
   */
  @Tag(128)
  @Since(2)
  record RaiseFormat(int format) implements ClusterChange<ClusterRecord> {
    public RaiseFormat {
      Formats.requireKnown(format);
    }

    /** It is sent while the cluster still has the older format. */
    @Override
    public int formatNeeded() {
      return Formats.FIRST;
    }
  }

  /** Changes the redundancy, if it is still {@code from}, and begins a new epoch. */
  @Tag(129)
  @Since(2)
  record SetRedundancy(Redundancy from, Redundancy to) implements ClusterChange<ClusterRecord> {}

  /** Replaces the stripe sets, if they are still {@code from}. Answers what they are now. */
  @Tag(130)
  @Since(2)
  record SetStripeSets(StripeSets from, StripeSets to) implements ClusterChange<StripeSets> {}

  /** Records the speed of the repair under way, so that any process can estimate its end. */
  @Tag(131)
  @Since(2)
  record SetRepairRate(long entriesPerHour) implements ClusterChange<Done> {}
}
