package io.onefold.coordinator.move;

import io.onefold.coordinator.context.BatchSplitter;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.catalog.ManifestChange.Replacement;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ManifestEntry;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Sends swaps to the catalog, in changes of bounded size. */
public final class SwapSender {
  public static final int MAX_EXTENTS_PER_SWAP = 1024;

  private SwapSender() {}

  /**
   * Returns the positions of the entries that were swapped.
   *
   * <p>A new base is offered with the first change that needs it, and with no other. Between two
   * changes it could lose its last user, and the second would then name references that are being
   * released.
   */
  static Set<ExtentPosition> send(
      Catalog catalog,
      List<Replacement> ready,
      List<ManifestEntry> newBases,
      boolean deduplicating) {
    Map<Fingerprint, ManifestEntry> unsent = new HashMap<>();
    newBases.forEach(base -> unsent.put(base.extent().fingerprint(), base));
    Set<ExtentPosition> swapped = new HashSet<>();
    for (List<Replacement> batch :
        BatchSplitter.byWeight(
            ready, MAX_EXTENTS_PER_SWAP, replacement -> replacement.extents().size())) {
      List<ManifestEntry> offers =
          batch.stream()
              .flatMap(replacement -> replacement.extents().stream())
              .flatMap(extent -> extent.patch().stream())
              .flatMap(patch -> patch.baseFingerprints().stream())
              .flatMap(base -> Stream.ofNullable(unsent.remove(base)))
              .toList();
      List<Boolean> applied = catalog.change(new ManifestChange.Swap(batch, deduplicating, offers));
      IntStream.range(0, batch.size())
          .filter(applied::get)
          .forEach(i -> swapped.add(batch.get(i).old().position()));
    }
    return swapped;
  }
}
