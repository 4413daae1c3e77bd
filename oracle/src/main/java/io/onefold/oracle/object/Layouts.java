package io.onefold.oracle.object;

import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.namespace.Layout;
import io.onefold.core.namespace.Part;
import io.onefold.core.namespace.UploadId;
import io.onefold.core.table.Key;
import io.onefold.core.table.Table;
import io.onefold.core.table.View;
import io.onefold.oracle.manifest.Manifests;
import io.onefold.oracle.state.Transaction;
import java.util.List;

/**
 * Counts the users of layouts. A list of parts has one count, so a copy costs the same at any size.
 */
public final class Layouts {
  /** A part, and where in the object it starts. */
  record Placed(long offset, Part part) {
    long end() {
      return offset + part.size();
    }
  }

  /** By list, then by place in it, from 0. */
  private static final Table<Placed> PARTS = new Table<>('l', Placed.class);

  /** By list: how many versions use it. */
  private static final Table<Long> USERS = new Table<>('m', Long.class);

  private Layouts() {}

  /** Makes a list with one user. It takes over as the user of its parts' manifests. */
  public static Layout create(Transaction tx, UploadId list, List<Part> parts) {
    long offset = 0;
    for (int index = 0; index < parts.size(); index++) {
      PARTS.put(tx.entries(), row(list).number(index), new Placed(offset, parts.get(index)));
      offset += parts.get(index).size();
    }
    USERS.put(tx.entries(), row(list), 1L);
    return new Layout.Parts(list, parts.size());
  }

  public static List<ManifestId> manifests(View view, Layout layout) {
    if (layout instanceof Layout.Parts parts) {
      return page(view, parts.list(), 0, parts.count()).stream()
          .map(placed -> placed.part().manifest())
          .toList();
    }
    return List.of(((Layout.Single) layout).manifest());
  }

  static void retain(Transaction tx, Layout layout) {
    if (layout instanceof Layout.Parts parts) {
      USERS.put(tx.entries(), row(parts.list()), users(tx.entries(), parts.list()) + 1);
    } else {
      Manifests.retain(tx, ((Layout.Single) layout).manifest());
    }
  }

  static void release(Transaction tx, Layout layout) {
    if (layout instanceof Layout.Parts parts) {
      release(tx, parts);
    } else {
      Manifests.release(tx, ((Layout.Single) layout).manifest());
    }
  }

  private static void release(Transaction tx, Layout.Parts parts) {
    long left = users(tx.entries(), parts.list()) - 1;
    if (left > 0) {
      USERS.put(tx.entries(), row(parts.list()), left);
      return;
    }
    manifests(tx.entries(), parts).forEach(manifest -> Manifests.release(tx, manifest));
    for (int index = 0; index < parts.count(); index++) {
      PARTS.delete(tx.entries(), row(parts.list()).number(index));
    }
    USERS.delete(tx.entries(), row(parts.list()));
  }

  static boolean exists(View view, UploadId list) {
    return USERS.get(view, row(list)).isPresent();
  }

  static List<Placed> page(View view, UploadId list, int skip, int limit) {
    return PARTS.page(view, row(list), row(list).number(skip), limit).stream()
        .map(Table.Row::value)
        .toList();
  }

  static Placed at(View view, UploadId list, int index) {
    return PARTS
        .get(view, row(list).number(index))
        .orElseThrow(
            () -> new Refusal(Reason.DAMAGED, "the catalog lacks a part of the list " + list));
  }

  /** The place in the list of the part that holds a byte of the object. */
  static int indexOf(View view, Layout.Parts parts, long offset) {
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

  private static long users(View view, UploadId list) {
    return USERS
        .get(view, row(list))
        .orElseThrow(
            () -> new Refusal(Reason.MISSING, "the list of parts " + list + " has been deleted"));
  }

  private static Key row(UploadId list) {
    return Key.EMPTY.number(list.number());
  }
}
