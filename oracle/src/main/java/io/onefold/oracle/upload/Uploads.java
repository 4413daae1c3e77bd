package io.onefold.oracle.upload;

import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.Part;
import io.onefold.core.namespace.Upload;
import io.onefold.core.namespace.UploadId;
import io.onefold.core.table.Editable;
import io.onefold.core.table.Key;
import io.onefold.core.table.KeyReader;
import io.onefold.core.table.Table;
import io.onefold.core.table.View;
import io.onefold.oracle.bucket.Buckets;
import io.onefold.oracle.manifest.Manifests;
import io.onefold.oracle.state.Recounter;
import io.onefold.oracle.state.Transaction;
import java.util.ArrayList;
import java.util.List;

/** The tables of unfinished uploads and their parts. */
public final class Uploads {
  /** By name, then id. */
  public static final Table<Upload> UPLOADS = new Table<>('u', Upload.class);

  /** By upload, then number. Each is the user of its manifest. */
  private static final Table<Part> PARTS = new Table<>('p', Part.class);

  /** By the time of the start, then id. */
  private static final Table<ObjectName> BY_AGE = new Table<>('a', ObjectName.class);

  private Uploads() {}

  static void registerCounts(Recounter recounter) {
    recounter.onRow(PARTS, (key, part, sums) -> Manifests.countUser(part.manifest(), sums));
  }

  public static List<Part> parts(View view, UploadId id) {
    return parts(view, id, 0, Part.MAX_NUMBER);
  }

  static List<Part> parts(View view, UploadId id, int afterPart, int limit) {
    return PARTS.page(view, partsOf(id), partsOf(id).number(afterPart + 1L), limit).stream()
        .map(Table.Row::value)
        .toList();
  }

  static Upload require(View view, ObjectName name, UploadId id) {
    Buckets.require(view, name.bucket());
    return UPLOADS
        .get(view, row(name, id))
        .orElseThrow(
            () ->
                new Refusal(
                    Reason.NO_SUCH_UPLOAD,
                    "there is no such upload; it may have been completed, aborted or expired"));
  }

  static void add(Editable entries, ObjectName name, Upload upload) {
    UPLOADS.put(entries, row(name, upload.id()), upload);
    BY_AGE.put(entries, ageRow(upload), name);
  }

  static void putPart(Transaction tx, UploadId id, Part part) {
    Key row = partsOf(id).number(part.number());
    PARTS.get(tx.entries(), row).ifPresent(old -> Manifests.release(tx, old.manifest()));
    PARTS.put(tx.entries(), row, part);
  }

  /** Forgets an upload and gives its parts, whose manifests the caller must keep or release. */
  static List<Part> remove(Editable entries, ObjectName name, Upload upload) {
    List<Part> parts = parts(entries, upload.id());
    parts.forEach(part -> PARTS.delete(entries, partsOf(upload.id()).number(part.number())));
    UPLOADS.delete(entries, row(name, upload.id()));
    BY_AGE.delete(entries, ageRow(upload));
    return parts;
  }

  /** The rows of the oldest uploads, as far as they were started before a time. */
  static List<Table.Row<Upload>> stale(View view, long startedBeforeMillis, int limit) {
    List<Table.Row<Upload>> stale = new ArrayList<>();
    for (Table.Row<ObjectName> aged : BY_AGE.page(view, Key.EMPTY, Key.EMPTY, limit)) {
      KeyReader age = aged.key().reader();
      if (age.number() < startedBeforeMillis) {
        UploadId id = new UploadId(age.number());
        stale.add(new Table.Row<>(row(aged.value(), id), require(view, aged.value(), id)));
      }
    }
    return stale;
  }

  static Key row(ObjectName name, UploadId id) {
    return name.row().number(id.number());
  }

  private static Key partsOf(UploadId id) {
    return Key.EMPTY.number(id.number());
  }

  private static Key ageRow(Upload upload) {
    return Key.EMPTY.number(upload.startedMillis()).number(upload.id().number());
  }
}
