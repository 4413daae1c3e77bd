package io.onefold.coordinator.plan;

import static java.util.stream.Collectors.toSet;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.PatchDescriptor;
import java.util.List;
import java.util.Set;

/**
 * Decides which bases cost more than they save, now that only patches use them. A pure function.
 */
public final class BaseRetirementPlanner {
  /**
   * A base that no object uses.
   *
   * @param ownBytes what dropping it would free
   * @param patches all the patches against it
   */
  public record UnusedBase(Fingerprint base, long ownBytes, Set<PatchDescriptor> patches) {}

  /**
   * Plain data reads faster and can be a base itself, so a base must save this many times its cost.
   */
  private static final double MIN_RETURN = 1.1;

  private BaseRetirementPlanner() {}

  /**
   * Returns the bases whose patches are to be expanded. Expanding a patch loses all that it saves,
   * so that is charged to those of its bases that go, by the bytes that it takes from each. Keeping
   * one base therefore makes its neighbours dearer to give up, until nothing changes.
   */
  public static List<UnusedBase> plan(List<UnusedBase> unused) {
    List<UnusedBase> going = unused;
    while (true) {
      Set<Fingerprint> names = going.stream().map(UnusedBase::base).collect(toSet());
      List<UnusedBase> fewer =
          going.stream()
              .filter(
                  base ->
                      base.patches().stream()
                              .mapToDouble(patch -> savings(patch, base.base(), names))
                              .sum()
                          < MIN_RETURN * base.ownBytes())
              .toList();
      if (fewer.size() == going.size()) {
        return going;
      }
      going = fewer;
    }
  }

  private static double savings(PatchDescriptor patch, Fingerprint base, Set<Fingerprint> going) {
    return (double) (patch.length() - patch.size())
        * bytesFrom(patch, Set.of(base))
        / bytesFrom(patch, going);
  }

  private static int bytesFrom(PatchDescriptor patch, Set<Fingerprint> bases) {
    return patch.bases().stream()
        .filter(range -> bases.contains(range.base()))
        .mapToInt(PatchDescriptor.BaseRange::length)
        .sum();
  }
}
