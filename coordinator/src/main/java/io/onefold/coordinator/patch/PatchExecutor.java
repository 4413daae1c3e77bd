package io.onefold.coordinator.patch;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.DataRequest;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Gives entries new forms, on the cluster or in a simulation. Called by one thread at a time. */
public interface PatchExecutor {
  /** A new form for all the entries of one extent. */
  sealed interface Change {
    List<ManifestEntry> entries();

    /** The keys under which nodes hold the old form. Only a simulation needs them. */
    Map<NodeId, List<Fingerprint>> oldCopies();
  }

  /**
   * Stores a patch, or an extent that was a patch, as replicas on the targets.
   *
   * @param baseSources for each base of a patch, an entry that holds it now
   */
  record Store(
      List<ManifestEntry> entries,
      Map<NodeId, List<Fingerprint>> oldCopies,
      DataRequest.StoredForm form,
      List<NodeId> targets,
      List<Extent> baseSources)
      implements Change {}

  /** Shares what other entries store for the same bytes. */
  record Share(
      List<ManifestEntry> entries, Map<NodeId, List<Fingerprint>> oldCopies, List<Extent> others)
      implements Change {}

  /**
   * Blocks until the old forms are released. Returns the positions of the entries that were
   * changed.
   */
  Set<ExtentPosition> apply(List<? extends Change> changes);
}
