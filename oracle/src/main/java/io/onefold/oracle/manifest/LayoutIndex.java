package io.onefold.oracle.manifest;

import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.catalog.ManifestQuery.EntryPage;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.MutableView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ExtentNodeLayout;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.rpc.Done;
import io.onefold.oracle.rules.CatalogRuleRegistry;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * Finds the entries of one layout, and those that are yet to be sealed, so that the cost of repair
 * and of sealing follows their work. Format 1 has no such rows; {@link ManifestChange.IndexEntries}
 * adds them.
 */
final class LayoutIndex {
  /**
   * The progress of indexing the entries of format 1. It is complete when there is no next entry.
   */
  record Backfill(Optional<ExtentPosition> next) {}

  /** By the number of nodes, whether it is sealed, the layout, then position. */
  static final Table<Done> BY_LAYOUT = new Table<>('H', Done.class);

  /** By position: the replicated entries that are long enough to seal. */
  static final Table<Done> UNSEALED = new Table<>('Z', Done.class);

  static final Table<Backfill> BACKFILL = new Table<>('+', Backfill.class);

  private static final int PAGE = 512;
  private static final int BACKFILL_STEP = 2048;

  private LayoutIndex() {}

  static void register(CatalogRuleRegistry rules) {
    rules.onChange(ManifestChange.IndexEntries.class, (tx, change) -> backfill(tx.entries()));
    rules.onQuery(ManifestQuery.EntriesWith.class, LayoutIndex::entriesWith);
    rules.onQuery(ManifestQuery.Unsealed.class, LayoutIndex::unsealed);
  }

  static void add(MutableView entries, ManifestEntry entry) {
    BY_LAYOUT.put(entries, key(entry.extent().layout(), entry.position()), Done.DONE);
    if (isSealable(entry.extent())) {
      UNSEALED.put(entries, entry.position().key(), Done.DONE);
    }
  }

  static void remove(MutableView entries, ManifestEntry entry) {
    BY_LAYOUT.delete(entries, key(entry.extent().layout(), entry.position()));
    if (isSealable(entry.extent())) {
      UNSEALED.delete(entries, entry.position().key());
    }
  }

  private static boolean isSealable(Extent extent) {
    return extent.stripe().isEmpty() && extent.storedLength() >= Extent.MIN_SEALED_BYTES;
  }

  private static TableKey prefix(ExtentNodeLayout layout) {
    return TableKey.EMPTY
        .fixed(layout.nodes().size(), 1)
        .fixed(layout.isSealed() ? 1 : 0, 1)
        .raw(LayoutCounts.key(layout).bytes());
  }

  private static TableKey key(ExtentNodeLayout layout, ExtentPosition position) {
    return prefix(layout).raw(position.key().bytes());
  }

  private static boolean backfill(MutableView entries) {
    Optional<ExtentPosition> from =
        BACKFILL
            .get(entries, TableKey.EMPTY)
            .map(Backfill::next)
            .orElse(Optional.of(ExtentPosition.START));
    if (from.isEmpty()) {
      return true;
    }
    List<ManifestEntry> found =
        ManifestEntryTable.EXTENTS
            .page(entries, TableKey.EMPTY, from.get().key(), BACKFILL_STEP + 1)
            .stream()
            .map(
                row ->
                    new ManifestEntry(
                        ExtentPosition.read(row.key().reader()).manifest(), row.value()))
            .toList();
    found.forEach(entry -> add(entries, entry));
    Optional<ExtentPosition> next =
        found.stream().skip(BACKFILL_STEP).findFirst().map(ManifestEntry::position);
    BACKFILL.put(entries, TableKey.EMPTY, new Backfill(next));
    return next.isEmpty();
  }

  private static EntryPage entriesWith(KeyValueView view, ManifestQuery.EntriesWith query) {
    TableKey prefix = prefix(query.layout());
    List<ExtentPosition> positions =
        BY_LAYOUT.page(view, prefix, key(query.layout(), query.from()), PAGE + 1).stream()
            .map(row -> row.key().bytes())
            .map(key -> Arrays.copyOfRange(key, prefix.bytes().length, key.length))
            .map(key -> ExtentPosition.read(TableKey.of(key).reader()))
            .toList();
    return page(view, positions, extent -> extent.layout().equals(query.layout()));
  }

  private static EntryPage unsealed(KeyValueView view, ManifestQuery.Unsealed query) {
    List<ExtentPosition> positions =
        UNSEALED.page(view, TableKey.EMPTY, query.from().key(), PAGE + 1).stream()
            .map(row -> ExtentPosition.read(row.key().reader()))
            .takeWhile(position -> position.manifest().name().epoch().isBefore(query.before()))
            .toList();
    return page(view, positions, LayoutIndex::isSealable);
  }

  /** An entry may have changed since the index was read, so each is tested again. */
  private static EntryPage page(
      KeyValueView view, List<ExtentPosition> positions, Predicate<Extent> wanted) {
    return new EntryPage(
        positions.stream()
            .limit(PAGE)
            .flatMap(position -> ManifestEntryTable.entryAt(view, position).stream())
            .filter(entry -> wanted.test(entry.extent()))
            .toList(),
        positions.stream().skip(PAGE).findFirst());
  }
}
