package io.onefold.oracle.object;

import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.namespace.MultipartPart;
import io.onefold.core.namespace.ObjectManifests;
import io.onefold.core.namespace.UploadId;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.oracle.manifest.ManifestRules;
import io.onefold.oracle.rules.CatalogRecounter;
import io.onefold.oracle.rules.Transaction;
import java.util.List;

/**
 * Stores the part lists of completed multipart uploads, and counts the object versions that use
 * each. A list has a single count, so a copy costs the same at any size.
 */
public final class RefCountedPartLists {
  /** A part, and where in the object it starts. */
  record PartAtOffset(long offset, MultipartPart part) {
    long end() {
      return offset + part.size();
    }
  }

  /** By list, then by index in the list, from 0. */
  private static final Table<PartAtOffset> PARTS = new Table<>('l', PartAtOffset.class);

  /** By list: how many versions use it. */
  private static final Table<Long> USERS = new Table<>('m', Long.class);

  private RefCountedPartLists() {}

  /**
   * Manifest counts are repaired before list counts, so they are right when a list releases them.
   */
  static void registerCounts(CatalogRecounter recounter) {
    recounter.onRow(
        PARTS, (key, placed, sums) -> ManifestRules.countUser(placed.part().manifest(), sums));
    recounter.onRow(USERS, (key, users, sums) -> sums.add(USERS, key, -users));
    recounter.onError(USERS, RefCountedPartLists::repairUsers);
  }

  /** Adds one user of a list to a recount. */
  static void countUser(ObjectManifests.Parts parts, CatalogRecounter.Sums sums) {
    sums.add(USERS, row(parts.list()), 1);
  }

  /**
   * Whether a list still exists. Its manifests have no other user, and are released only with it.
   */
  static boolean isWhole(KeyValueView view, ObjectManifests.Parts parts) {
    return parts.count() == 0 || !page(view, parts.list(), 0, 1).isEmpty();
  }

  private static boolean repairUsers(Transaction tx, TableKey key, long error) {
    UploadId list = new UploadId(key.reader().number());
    if (!exists(tx.entries(), list) && page(tx.entries(), list, 0, 1).isEmpty()) {
      return false;
    }
    long users = USERS.get(tx.entries(), key).orElse(0L) + error;
    if (users == 0) {
      remove(
          tx,
          new ObjectManifests.Parts(
              list, page(tx.entries(), list, 0, MultipartPart.MAX_NUMBER).size()));
    } else {
      USERS.put(tx.entries(), key, users);
    }
    return true;
  }

  /** Makes a list with one user. It takes over as the user of its parts' manifests. */
  public static ObjectManifests create(Transaction tx, UploadId list, List<MultipartPart> parts) {
    long offset = 0;
    for (int index = 0; index < parts.size(); index++) {
      PARTS.put(tx.entries(), row(list).number(index), new PartAtOffset(offset, parts.get(index)));
      offset += parts.get(index).size();
    }
    USERS.put(tx.entries(), row(list), 1L);
    return new ObjectManifests.Parts(list, parts.size());
  }

  static List<ManifestId> manifests(KeyValueView view, ObjectManifests.Parts parts) {
    return page(view, parts.list(), 0, parts.count()).stream()
        .map(placed -> placed.part().manifest())
        .toList();
  }

  static void retain(Transaction tx, ObjectManifests.Parts parts) {
    USERS.put(tx.entries(), row(parts.list()), users(tx.entries(), parts.list()) + 1);
  }

  static void release(Transaction tx, ObjectManifests.Parts parts) {
    if (!exists(tx.entries(), parts.list()) && ManifestRules.toleratesWrongCounts(tx.entries())) {
      return; // The count was too low. The object must still be deletable.
    }
    long left = users(tx.entries(), parts.list()) - 1;
    if (left > 0) {
      USERS.put(tx.entries(), row(parts.list()), left);
    } else {
      remove(tx, parts);
    }
  }

  private static void remove(Transaction tx, ObjectManifests.Parts parts) {
    manifests(tx.entries(), parts).forEach(manifest -> ManifestRules.release(tx, manifest));
    for (int index = 0; index < parts.count(); index++) {
      PARTS.delete(tx.entries(), row(parts.list()).number(index));
    }
    USERS.delete(tx.entries(), row(parts.list()));
  }

  static boolean exists(KeyValueView view, UploadId list) {
    return USERS.get(view, row(list)).isPresent();
  }

  static List<PartAtOffset> page(KeyValueView view, UploadId list, int skip, int limit) {
    return PARTS.page(view, row(list), row(list).number(skip), limit).stream()
        .map(Table.Row::value)
        .toList();
  }

  static PartAtOffset at(KeyValueView view, UploadId list, int index) {
    return PARTS
        .get(view, row(list).number(index))
        .orElseThrow(
            () ->
                new Refusal(RefusalReason.DAMAGED, "the catalog lacks a part of the list " + list));
  }

  /** Returns the index of the part that holds the object's byte at {@code offset}. */
  static int indexOf(KeyValueView view, ObjectManifests.Parts parts, long offset) {
    int low = 0;
    int high = parts.count() - 1;
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (at(view, parts.list(), middle).end() > offset) {
        high = middle;
      } else {
        low = middle + 1;
      }
    }
    return low;
  }

  private static long users(KeyValueView view, UploadId list) {
    return USERS
        .get(view, row(list))
        .orElseThrow(
            () ->
                new Refusal(
                    RefusalReason.MISSING, "the list of parts " + list + " has been deleted"));
  }

  private static TableKey row(UploadId list) {
    return TableKey.EMPTY.number(list.number());
  }
}
