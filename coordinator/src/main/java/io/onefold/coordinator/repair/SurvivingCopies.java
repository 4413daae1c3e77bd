package io.onefold.coordinator.repair;

import static java.util.Comparator.comparingInt;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.FragmentIdentity;
import io.onefold.core.manifest.ExtentSource;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.StripeDescriptor;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;

/** The replicas and fragments of one extent that nodes turn out to hold. Not thread-safe. */
final class SurvivingCopies {
  private final Fingerprint extent;
  private final Set<NodeId> replicas = new LinkedHashSet<>();
  private final Map<StripeDescriptor, Map<Integer, NodeId>> fragments = new LinkedHashMap<>();

  private int length;

  SurvivingCopies(Fingerprint extent) {
    this.extent = extent;
  }

  void add(NodeId node, Optional<FragmentIdentity> fragment, int extentLength) {
    length = extentLength;
    fragment.ifPresentOrElse(
        of -> fragments.computeIfAbsent(of.stripe(), key -> new HashMap<>()).put(of.index(), node),
        () -> replicas.add(node));
  }

  int length() {
    return length;
  }

  /**
   * Where the extent can be read, if anywhere. For a fragment that was not found it names another
   * fragment's node, which answers that it lacks that one.
   */
  Optional<ExtentSource> source() {
    if (!replicas.isEmpty()) {
      return Optional.of(ExtentSource.ofReplicas(extent, List.copyOf(replicas)));
    }
    return fragments.entrySet().stream()
        .filter(found -> found.getValue().size() >= found.getKey().code().dataFragments())
        .max(comparingInt(found -> found.getValue().size() - found.getKey().code().dataFragments()))
        .map(
            found -> {
              NodeId any = found.getValue().values().iterator().next();
              return new ExtentSource(
                  extent,
                  Optional.of(found.getKey()),
                  IntStream.range(0, found.getKey().code().fragments())
                      .mapToObj(index -> found.getValue().getOrDefault(index, any))
                      .toList());
            });
  }
}
