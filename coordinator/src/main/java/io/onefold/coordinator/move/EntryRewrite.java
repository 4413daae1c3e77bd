package io.onefold.coordinator.move;

import io.onefold.core.block.PatchDescriptor;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ExtentNodeLayout;
import io.onefold.core.manifest.ExtentSource;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.Replica;
import io.onefold.core.topology.Topology;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The planned replacement of one manifest entry.
 *
 * @param kept the replicas or fragments that stay unchanged; empty if the extent is cut into pieces
 */
public record EntryRewrite(ManifestEntry old, List<Replica> kept, List<Part> parts) {
  /**
   * One consecutive part of the entry: a range of a stored extent, and the layout that it gets. The
   * target's nodes take new references, except those that are kept.
   *
   * @param patch present if the source is a patch, which is always taken whole
   */
  public record Part(
      ExtentSource source,
      int offset,
      int length,
      ExtentNodeLayout target,
      Optional<PatchDescriptor> patch) {
    public Part(ExtentSource source, int offset, int length, ExtentNodeLayout target) {
      this(source, offset, length, target, Optional.empty());
    }

    /** How many of the manifest's bytes it holds. */
    public int contentLength() {
      return patch.map(PatchDescriptor::length).orElse(length);
    }

    /** Whether fragments are read or written. Otherwise the targets copy blocks as they are. */
    boolean needsCoding() {
      return source.stripe().isPresent() || target.isSealed();
    }
  }

  /** Returns a rewrite that changes the replicas of an extent that is not sealed. */
  public static EntryRewrite whole(
      ManifestEntry old, List<Replica> kept, List<NodeId> sources, List<NodeId> added) {
    List<NodeId> all = Stream.concat(kept.stream().map(Replica::node), added.stream()).toList();
    return whole(
        old,
        kept,
        ExtentSource.ofReplicas(old.extent().fingerprint(), sources),
        ExtentNodeLayout.ofReplicas(all));
  }

  public static EntryRewrite whole(
      ManifestEntry old, List<Replica> kept, ExtentSource source, ExtentNodeLayout target) {
    return new EntryRewrite(
        old,
        kept,
        List.of(new Part(source, 0, old.extent().storedLength(), target, old.extent().patch())));
  }

  /**
   * Returns a rewrite to another layout, which keeps every replica or fragment that is already in
   * its place.
   */
  public static EntryRewrite toLayout(
      ManifestEntry old, ExtentSource source, ExtentNodeLayout target) {
    ExtentNodeLayout from = old.extent().layout();
    List<Replica> replicas = old.extent().replicas();
    boolean sameKind =
        from.stripeSet() == target.stripeSet()
            && (!from.isSealed() || from.code().equals(target.code()));
    List<Replica> kept =
        IntStream.range(0, sameKind ? replicas.size() : 0)
            .filter(
                i ->
                    target.isSealed()
                        ? target.nodes().get(i).equals(replicas.get(i).node())
                        : target.nodes().contains(replicas.get(i).node()))
            .mapToObj(replicas::get)
            .toList();
    return whole(old, kept, source, target);
  }

  /** The entry's fragments, or those of its replicas that are up. */
  public static ExtentSource sourceOf(Extent extent, Topology topology) {
    return extent.stripe().isPresent()
        ? extent.source()
        : ExtentSource.ofReplicas(
            extent.fingerprint(), extent.nodes().stream().filter(topology::isUp).toList());
  }

  /**
   * Returns this rewrite with new references in place of these kept ones. Their nodes then verify
   * their blocks.
   */
  public EntryRewrite renewing(Predicate<Replica> renewed) {
    return new EntryRewrite(old, kept.stream().filter(renewed.negate()).toList(), parts);
  }
}
