package io.onefold.oracle.manifest;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.catalog.PatchQuery;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.MutableView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.kv.TableKeyReader;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.PieceOrigin;
import io.onefold.core.rpc.Done;
import io.onefold.oracle.rules.CatalogRuleRegistry;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * Finds the entries that hold an uploaded extent after it, or a piece of it, has become a patch. No
 * node knows that extent any more, so this is how a later copy of it comes to cost nothing.
 */
final class PatchesByOriginalIndex {
  /** An extent that was cut into more pieces is not found. */
  private static final int MAX_PIECES = 64;

  /** How many of the patches under one prefix are tried. */
  private static final int MAX_TRIES = 4;

  /**
   * By the prefix of the uploaded extent, then the position of a patch that holds all or a piece of
   * it.
   */
  static final Table<Done> PATCHES = new Table<>('X', Done.class);

  private PatchesByOriginalIndex() {}

  static void register(CatalogRuleRegistry rules) {
    rules.onQuery(
        PatchQuery.PatchedCopies.class,
        (view, query) ->
            query.prefixes().stream().flatMap(prefix -> findCopy(view, prefix).stream()).toList());
  }

  static void add(MutableView entries, ManifestEntry entry) {
    if (entry.extent().patch().isPresent()) {
      PATCHES.put(entries, keyOf(entry), Done.DONE);
    }
  }

  static void remove(MutableView entries, ManifestEntry entry) {
    if (entry.extent().patch().isPresent()) {
      PATCHES.delete(entries, keyOf(entry));
    }
  }

  private static Optional<PatchQuery.PatchedCopy> findCopy(KeyValueView view, long prefix) {
    for (Table.Row<Done> row : PATCHES.page(view, keyOf(prefix), TableKey.EMPTY, MAX_TRIES)) {
      TableKeyReader key = row.key().reader();
      key.fixed(Fingerprint.PREFIX_BYTES);
      Optional<PatchQuery.PatchedCopy> copy =
          ManifestEntryTable.entryAt(view, ExtentPosition.read(key))
              .flatMap(patch -> copyAround(view, patch));
      if (copy.isPresent()) {
        return copy;
      }
    }
    return Optional.empty();
  }

  /**
   * Returns the adjacent pieces of the uploaded extent that a patch belongs to. The catalog does
   * not know that extent's length, so the client checks that they reach its end.
   */
  private static Optional<PatchQuery.PatchedCopy> copyAround(
      KeyValueView view, ManifestEntry patch) {
    PieceOrigin origin = patch.extent().originOrSelf();
    List<Extent> pieces = new ArrayList<>();
    int reached = 0;
    while (pieces.size() < MAX_PIECES) {
      PieceOrigin wanted = new PieceOrigin(origin.extent(), reached);
      Optional<Extent> next =
          ManifestEntryTable.find(view, patch.position().plus((long) reached - origin.offset()))
              .filter(piece -> piece.originOrSelf().equals(wanted));
      if (next.isEmpty()) {
        break;
      }
      pieces.add(next.get());
      reached += next.get().length();
    }
    return reached > origin.offset()
        ? Optional.of(new PatchQuery.PatchedCopy(origin.extent(), pieces))
        : Optional.empty();
  }

  private static TableKey keyOf(ManifestEntry entry) {
    return keyOf(entry.extent().originOrSelf().extent().prefix())
        .raw(entry.position().key().bytes());
  }

  private static TableKey keyOf(long prefix) {
    return TableKey.EMPTY.fixed(prefix, Fingerprint.PREFIX_BYTES);
  }
}
