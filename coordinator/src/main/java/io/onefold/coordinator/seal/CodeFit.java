package io.onefold.coordinator.seal;

import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;

import io.onefold.core.topology.ErasureCode;
import io.onefold.core.topology.ObservedNode;
import io.onefold.core.topology.Topology;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;

/** Whether and how a code fits on some nodes, given their failure domains. */
public record CodeFit(ErasureCode code, int replicas, List<Long> nodesPerDomain) {
  public static CodeFit of(
      ErasureCode code, int replicas, Topology topology, Predicate<ObservedNode> counted) {
    return new CodeFit(
        code,
        replicas,
        List.copyOf(
            topology.select(counted).stream()
                .collect(groupingBy(topology::domain, counting()))
                .values()));
  }

  /**
   * The most fragments of an extent that one domain may hold. That is the parity, so that a domain
   * may be lost. Only a cluster of one replica, which does not survive that anyway, takes more
   * where it must.
   */
  public int domainLimit() {
    int limit = code.parityFragments();
    while (replicas == 1 && limit < code.fragments() && capacity(limit) < code.fragments()) {
      limit++;
    }
    return limit;
  }

  /** How many whole domains may be lost. */
  public int domainsSurvived() {
    return (int)
        (code.parityFragments()
            / Math.min(domainLimit(), nodesPerDomain.stream().reduce(1L, Math::max)));
  }

  /** Why the code does not fit, if it does not. */
  public Optional<String> problem() {
    long nodes = capacity(Integer.MAX_VALUE);
    if (nodes < code.fragments()) {
      return Optional.of(
          "%s needs %d nodes, and there are %d".formatted(code, code.fragments(), nodes));
    } else if (capacity(domainLimit()) < code.fragments()) {
      return Optional.of(
          "to survive the loss of a zone, %s may put at most %d of its %d fragments in each, and the %d zones can take only %d that way"
              .formatted(
                  code,
                  code.parityFragments(),
                  code.fragments(),
                  nodesPerDomain.size(),
                  capacity(domainLimit())));
    }
    return Optional.empty();
  }

  private long capacity(int limit) {
    return nodesPerDomain.stream().mapToLong(nodes -> Math.min(nodes, limit)).sum();
  }
}
