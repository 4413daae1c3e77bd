package io.onefold.coordinator.repair;

import io.onefold.coordinator.context.ClusterContext;
import io.onefold.core.catalog.BucketQuery;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.namespace.ManifestUsersPage;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;

/** The damage that a scrub or a restore check has found so far. Thread-safe. */
final class DamageReport {
  static final int MAX_LISTED = 1000;

  /** Larger than {@link #MAX_LISTED}, because one object may have many patches against a base. */
  private static final int MAX_USERS_OF_A_BASE = 50_000;

  final AtomicLong found = new AtomicLong();
  final AtomicLong repaired = new AtomicLong();

  /** The number of entries whose bytes were found, but that still have no valid reference. */
  final AtomicLong unlinked = new AtomicLong();

  final AtomicLong correctedCounts = new AtomicLong();

  private final Set<String> lostNames = ConcurrentHashMap.newKeySet();
  private final Set<ManifestId> lostManifests = ConcurrentHashMap.newKeySet();

  /** The lost entries that may be bases, whose patches are then lost too. */
  private final Set<ManifestEntry> possibleBases = ConcurrentHashMap.newKeySet();

  /** Whether the report has reached its limit, and would not list further lost objects. */
  boolean isFull() {
    return lostManifests.size() >= MAX_LISTED;
  }

  void addLost(ManifestEntry entry) {
    if (!isFull()) {
      lostManifests.add(entry.manifest());
      if (entry.extent().offset() == 0) {
        possibleBases.add(entry);
      }
    }
  }

  void addLost(String object) {
    if (lostNames.size() < MAX_LISTED) {
      lostNames.add(object);
    }
  }

  /** Returns the lost objects as {@code bucket/key}, sorted. */
  List<String> lostObjects(ClusterContext context) {
    for (ManifestEntry base :
        context
            .basesAmong(possibleBases.stream().map(entry -> entry.extent().fingerprint()).toList())
            .values()) {
      if (possibleBases.stream().anyMatch(lost -> lost.manifest().equals(base.manifest()))) {
        lostManifests.remove(base.manifest());
        context
            .usersOfBase(base.extent().fingerprint(), MAX_USERS_OF_A_BASE)
            .forEach(this::addLost);
      }
    }
    Set<String> objects = new TreeSet<>(lostNames);
    Optional<byte[]> from = lostManifests.isEmpty() ? Optional.empty() : Optional.of(new byte[0]);
    while (from.isPresent() && objects.size() < MAX_LISTED) {
      ManifestUsersPage page =
          context.catalog().query(new BucketQuery.Owners(List.copyOf(lostManifests), from.get()));
      objects.addAll(page.objects());
      from = page.next();
    }
    return objects.stream().limit(MAX_LISTED).toList();
  }
}
