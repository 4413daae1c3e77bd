package io.onefold.coordinator.hint;

import io.onefold.core.codec.MessageId;
import io.onefold.core.codec.Since;
import io.onefold.core.manifest.NodeId;
import java.util.List;
import java.util.stream.Stream;

/**
 * An extent that a search has found, on its way to the coordinator that will plan for it.
 *
 * @param weight how much of a window each of its copies takes, in blocks
 * @param features the keys that it has in common with related extents, apart from its sketch
 * @param sketch empty for the similarity hint, and for an extent that no stored object uses
 */
@Since(2)
@MessageId(403)
public record FoundExtent(
    long prefix,
    List<NodeId> holders,
    boolean isNew,
    long weight,
    List<Long> features,
    List<Long> sketch) {
  /** Joins two findings of the same extent. */
  public FoundExtent plus(FoundExtent other) {
    return new FoundExtent(
        prefix,
        union(holders, other.holders),
        isNew || other.isNew,
        Math.max(weight, other.weight),
        union(features, other.features),
        sketch.isEmpty() ? other.sketch : sketch);
  }

  public FoundExtent withoutFeatures() {
    return new FoundExtent(prefix, holders, isNew, weight, List.of(), sketch);
  }

  private static <T> List<T> union(List<T> first, List<T> second) {
    return Stream.concat(first.stream(), second.stream()).distinct().toList();
  }
}
