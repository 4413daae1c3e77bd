package io.onefold.coordinator.patch;

import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.coordinator.move.PatchSwapBatch;
import io.onefold.coordinator.move.ReferenceReleaser;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.manifest.EpochLease;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ExtentPosition;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Changes the forms of entries on the cluster. Used by one run's thread. An entry that could not be
 * changed stays as it was.
 */
public final class ClusterPatchExecutor implements PatchExecutor {
  private final ClusterContext context;
  private final NodeFanOut fanOut;
  private final ReferenceReleaser releaser;

  public ClusterPatchExecutor(
      ClusterContext context, NodeFanOut fanOut, ReferenceReleaser releaser) {
    this.context = context;
    this.fanOut = fanOut;
    this.releaser = releaser;
  }

  @Override
  public Set<ExtentPosition> apply(List<? extends Change> changes) {
    Set<Fingerprint> bases =
        new HashSet<>(
            context
                .basesAmong(
                    changes.stream()
                        .flatMap(
                            change ->
                                change instanceof Store store
                                    ? store.baseSources().stream()
                                    : Stream.empty())
                        .map(Extent::fingerprint)
                        .toList())
                .keySet());
    Set<ExtentPosition> swapped;
    try (EpochLease lease = context.leases().open()) {
      PatchSwapBatch swap = new PatchSwapBatch(context, fanOut, lease);
      for (Change change : changes) {
        if (change instanceof Store store) {
          store.baseSources().stream()
              .filter(base -> bases.add(base.fingerprint()))
              .forEach(swap::offerBase);
          swap.store(store.entries(), store.form(), store.targets());
        } else {
          change.entries().forEach(entry -> swap.share(entry, ((Share) change).others()));
        }
      }
      swapped = swap.commit();
    }
    releaser.drain();
    return swapped;
  }
}
