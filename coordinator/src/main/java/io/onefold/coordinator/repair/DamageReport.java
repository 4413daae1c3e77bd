package io.onefold.coordinator.repair;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.NamespaceQuery;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.namespace.ManifestOwnersPage;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;

/** What a check has found so far. Safe for any number of threads. */
final class DamageReport {
  private static final int MOST_NAMED = 1000;

  final AtomicLong found = new AtomicLong();
  final AtomicLong repaired = new AtomicLong();

  /** The entries whose bytes were found, but that still have no reference. */
  final AtomicLong stranded = new AtomicLong();

  final AtomicLong mendedCounts = new AtomicLong();

  private final Set<String> lostNames = ConcurrentHashMap.newKeySet();
  private final Set<ManifestId> lost = ConcurrentHashMap.newKeySet();

  /** Whether further losses would go unnamed. */
  boolean isFull() {
    return lost.size() >= MOST_NAMED;
  }

  void lose(ManifestEntry entry) {
    if (!isFull()) {
      lost.add(entry.manifest());
    }
  }

  void lose(String object) {
    if (lostNames.size() < MOST_NAMED) {
      lostNames.add(object);
    }
  }

  /** As {@code bucket/key}, sorted. */
  List<String> lostObjects(Catalog catalog) {
    Set<String> objects = new TreeSet<>(lostNames);
    Optional<byte[]> from = lost.isEmpty() ? Optional.empty() : Optional.of(new byte[0]);
    while (from.isPresent() && objects.size() < MOST_NAMED) {
      ManifestOwnersPage page =
          catalog.query(new NamespaceQuery.Owners(List.copyOf(lost), from.get()));
      objects.addAll(page.objects());
      from = page.next();
    }
    return objects.stream().limit(MOST_NAMED).toList();
  }
}
