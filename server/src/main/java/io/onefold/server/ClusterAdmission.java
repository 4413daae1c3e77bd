package io.onefold.server;

import static java.util.stream.Collectors.toMap;

import io.onefold.cluster.format.ClusterFormatUpgrader;
import io.onefold.cluster.session.SessionCallbacks;
import io.onefold.core.admin.JobSpec;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.codec.Formats;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.topology.ClusterRecord;
import io.onefold.core.topology.NodeLifecycle;
import io.onefold.core.topology.NodeRecord;
import io.onefold.disk.FolderLabel;
import io.onefold.node.LocalNodes;
import io.onefold.node.StorageNode;
import io.onefold.oracle.membership.CatalogFolder;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.random.RandomGenerator;

/**
 * Checks that this process's folders and settings match the cluster in the catalog, and creates the
 * cluster if both are new. A mismatch throws a {@link Refusal}. It has no threads of its own; the
 * session keeper calls it.
 */
final class ClusterAdmission implements SessionCallbacks {
  private final ServerSettings settings;
  private final DataFolder folder;
  private final LocalNodes nodes;
  private final FolderFormats formats;
  private final Catalog catalog;
  private final ClusterFormatUpgrader upgrade;
  private final DataKeyLoader dataKey;
  private final Runnable onAdmitted;
  private final RandomGenerator random;

  ClusterAdmission(
      ServerSettings settings,
      DataFolder folder,
      LocalNodes nodes,
      FolderFormats formats,
      Catalog catalog,
      ClusterFormatUpgrader upgrade,
      DataKeyLoader dataKey,
      Runnable onAdmitted,
      RandomGenerator random) {
    this.settings = settings;
    this.folder = folder;
    this.nodes = nodes;
    this.formats = formats;
    this.catalog = catalog;
    this.upgrade = upgrade;
    this.dataKey = dataKey;
    this.onAdmitted = onAdmitted;
    this.random = random;
  }

  /**
   * Refuses a standalone process whose data belongs to a cluster but whose catalog is missing. This
   * runs before the oracle creates an empty catalog, which would prevent a restore.
   */
  static void requireOwnCatalog(ServerSettings settings, DataFolder folder) {
    if (settings.join().isEmpty()
        && FolderLabel.read(folder.catalog(), CatalogFolder.KIND).isEmpty()) {
      requireNoCluster(folder);
    }
  }

  private static void requireNoCluster(DataFolder folder) {
    Optional<String> cluster =
        folder.label().cluster().or(() -> LocalNodes.clusterOf(folder.nodes()));
    if (cluster.isPresent()) {
      throw new Refusal(
          RefusalReason.FOREIGN,
          "%s belongs to cluster %s, but the catalog is empty; check --join, bring the catalog back, or use"
                  .formatted(folder.path(), cluster.get())
              + " `onefold catalog restore`. Nothing was deleted");
    }
  }

  @Override
  public boolean checkCluster(Optional<ClusterRecord> found) {
    if (found.isEmpty()) {
      requireNoCluster(folder);
      if (!settings.has(ProcessRole.ORACLE)) {
        return false;
      }
    }
    ClusterRecord cluster = found.orElseGet(this::createCluster);
    // Once the setting has been changed, the flag may still be the one that founded the cluster.
    if (cluster.redundancyChanged().isEmpty()
        && settings.replicas().orElse(cluster.replicas()) != cluster.replicas()) {
      throw new Refusal(
          RefusalReason.INVALID,
          "this cluster keeps %d replicas; leave --replicas out, and change them with `onefold redundancy`"
              .formatted(cluster.replicas()));
    }
    // Checks a labelled data folder before any node is labelled. A new one is labelled last.
    if (folder.label().cluster().isPresent()) {
      folder.join(cluster.id());
    }
    nodes.join(cluster.id());
    folder.join(cluster.id());
    if (formats.highest() > cluster.format()) {
      upgrade.raiseRestoredCatalog(formats.highest());
    }
    dataKey.reload(cluster.format());
    return true;
  }

  @Override
  public void adoptFormat(int format) {
    // The key comes first: an upgrade may be reported as done once the folders have their labels.
    dataKey.loadOnce(format);
    formats.raise(format);
  }

  private ClusterRecord createCluster() {
    String id = HexFormat.of().toHexDigits(random.nextLong());
    int format = upgrade.formatForNewCluster();
    if (settings.code().isPresent()) {
      // A code needs the format that introduced sealing.
      Formats.requireAllowed(Formats.neededBy(new JobSpec.Seal()), format);
    }
    return catalog.change(
        new ClusterChange.CreateCluster(
            id, settings.replicasOfNewCluster(), format, settings.code()));
  }

  @Override
  public ClusterChange.OpenSession openSessionRequest() {
    long process = folder.label().id();
    String zone = settings.zone().orElse(HexFormat.of().toHexDigits(process));
    List<NodeRecord> members =
        nodes.all().stream()
            .map(
                node ->
                    new NodeRecord(
                        node.id(),
                        process,
                        settings.address(),
                        zone,
                        settings.join().isEmpty(),
                        NodeLifecycle.SERVING))
            .toList();
    return new ClusterChange.OpenSession(
        process,
        settings.address(),
        members,
        nodes.all().stream().collect(toMap(StorageNode::id, StorageNode::witnessed)));
  }

  @Override
  public void onSessionOpened() {
    onAdmitted.run();
  }
}
