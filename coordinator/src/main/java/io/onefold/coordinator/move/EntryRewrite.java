package io.onefold.coordinator.move;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.Replica;
import java.util.List;

/**
 * What is to stand in an entry's place.
 *
 * @param kept its replicas that stay as they are, which only an extent that stays whole can have
 */
public record EntryRewrite(ManifestEntry old, List<Replica> kept, List<Part> parts) {
  /** A range of a stored extent. */
  public record Range(Fingerprint extent, int offset, int length) {}

  /** The next bytes of the entry: where they can be had, and the nodes to take new references. */
  public record Part(Range range, List<NodeId> sources, List<NodeId> targets) {}

  /** Keeps the extent whole. */
  public static EntryRewrite whole(
      ManifestEntry old, List<Replica> kept, List<NodeId> sources, List<NodeId> targets) {
    Range all = new Range(old.extent().fingerprint(), 0, old.extent().length());
    return new EntryRewrite(old, kept, List.of(new Part(all, sources, targets)));
  }
}
