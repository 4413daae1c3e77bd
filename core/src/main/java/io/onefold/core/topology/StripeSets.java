package io.onefold.core.topology;

import io.onefold.core.manifest.ExtentNodeLayout;
import java.util.List;
import java.util.Optional;

/**
 * The stripe sets of the cluster's code, each with the nodes that it is to have. When a set gets
 * other nodes, repair moves its entries to them.
 *
 * @param lastNumber the highest number that a set has ever had
 */
public record StripeSets(int lastNumber, List<ExtentNodeLayout> sets) {
  public static final StripeSets NONE = new StripeSets(0, List.of());

  public Optional<ExtentNodeLayout> find(int number) {
    return sets.stream().filter(set -> set.stripeSet() == number).findAny();
  }
}
