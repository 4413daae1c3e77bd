package io.onefold.oracle.upload;

import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.MutableView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.kv.TableKeyReader;
import io.onefold.core.namespace.MultipartPart;
import io.onefold.core.namespace.MultipartUpload;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.UploadId;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.oracle.bucket.BucketTable;
import io.onefold.oracle.manifest.ManifestRules;
import io.onefold.oracle.rules.CatalogRecounter;
import io.onefold.oracle.rules.Transaction;
import java.util.ArrayList;
import java.util.List;

/** The tables of unfinished uploads and their parts. */
public final class UploadTables {
  /** By name, then id. */
  public static final Table<MultipartUpload> UPLOADS = new Table<>('u', MultipartUpload.class);

  /** By upload, then number. Each is the user of its manifest. */
  private static final Table<MultipartPart> PARTS = new Table<>('p', MultipartPart.class);

  /** By the time of the start, then id. */
  private static final Table<ObjectName> BY_AGE = new Table<>('a', ObjectName.class);

  private UploadTables() {}

  static void registerCounts(CatalogRecounter recounter) {
    recounter.onRow(PARTS, (key, part, sums) -> ManifestRules.countUser(part.manifest(), sums));
  }

  public static List<MultipartPart> parts(KeyValueView view, UploadId id) {
    return parts(view, id, 0, MultipartPart.MAX_NUMBER);
  }

  static List<MultipartPart> parts(KeyValueView view, UploadId id, int afterPart, int limit) {
    return PARTS.page(view, partsOf(id), partsOf(id).number(afterPart + 1L), limit).stream()
        .map(Table.Row::value)
        .toList();
  }

  static MultipartUpload require(KeyValueView view, ObjectName name, UploadId id) {
    BucketTable.require(view, name.bucket());
    return UPLOADS
        .get(view, row(name, id))
        .orElseThrow(
            () ->
                new Refusal(
                    RefusalReason.NO_SUCH_UPLOAD,
                    "there is no such upload; it may have been completed, aborted or expired"));
  }

  static void add(MutableView entries, ObjectName name, MultipartUpload upload) {
    UPLOADS.put(entries, row(name, upload.id()), upload);
    BY_AGE.put(entries, ageRow(upload), name);
  }

  static void putPart(Transaction tx, UploadId id, MultipartPart part) {
    TableKey row = partsOf(id).number(part.number());
    PARTS.get(tx.entries(), row).ifPresent(old -> ManifestRules.release(tx, old.manifest()));
    PARTS.put(tx.entries(), row, part);
  }

  /** Removes an upload and returns its parts, whose manifests the caller must keep or release. */
  static List<MultipartPart> remove(MutableView entries, ObjectName name, MultipartUpload upload) {
    List<MultipartPart> parts = parts(entries, upload.id());
    parts.forEach(part -> PARTS.delete(entries, partsOf(upload.id()).number(part.number())));
    UPLOADS.delete(entries, row(name, upload.id()));
    BY_AGE.delete(entries, ageRow(upload));
    return parts;
  }

  /** Returns up to {@code limit} of the oldest uploads that started before the given time. */
  static List<Table.Row<MultipartUpload>> stale(
      KeyValueView view, long startedBeforeMillis, int limit) {
    List<Table.Row<MultipartUpload>> stale = new ArrayList<>();
    for (Table.Row<ObjectName> aged : BY_AGE.page(view, TableKey.EMPTY, TableKey.EMPTY, limit)) {
      TableKeyReader age = aged.key().reader();
      if (age.number() < startedBeforeMillis) {
        UploadId id = new UploadId(age.number());
        stale.add(new Table.Row<>(row(aged.value(), id), require(view, aged.value(), id)));
      }
    }
    return stale;
  }

  static TableKey row(ObjectName name, UploadId id) {
    return name.row().number(id.number());
  }

  private static TableKey partsOf(UploadId id) {
    return TableKey.EMPTY.number(id.number());
  }

  private static TableKey ageRow(MultipartUpload upload) {
    return TableKey.EMPTY.number(upload.startedMillis()).number(upload.id().number());
  }
}
