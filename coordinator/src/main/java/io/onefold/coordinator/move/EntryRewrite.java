package io.onefold.coordinator.move;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.Replica;
import java.util.List;

/**
 * The planned replacement of one manifest entry.
 *
 * @param kept the replicas that stay unchanged; empty if the extent is cut into pieces
 */
public record EntryRewrite(ManifestEntry old, List<Replica> kept, List<Part> parts) {
  /** A range of a stored extent. */
  public record Range(Fingerprint extent, int offset, int length) {}

  /**
   * One consecutive part of the entry: the nodes that have its bytes, and the nodes that take new
   * references.
   */
  public record Part(Range range, List<NodeId> sources, List<NodeId> targets) {}

  /** Returns a rewrite that changes the replicas without cutting the extent. */
  public static EntryRewrite whole(
      ManifestEntry old, List<Replica> kept, List<NodeId> sources, List<NodeId> targets) {
    Range all = new Range(old.extent().fingerprint(), 0, old.extent().length());
    return new EntryRewrite(old, kept, List.of(new Part(all, sources, targets)));
  }
}
