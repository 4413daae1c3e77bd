package io.onefold.oracle.upload;

import io.onefold.core.codec.Formats;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.MutableView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.kv.TableKeyReader;
import io.onefold.core.lifecycle.Expiry;
import io.onefold.core.namespace.Bucket;
import io.onefold.core.namespace.LogicalUsage;
import io.onefold.core.namespace.MultipartPart;
import io.onefold.core.namespace.MultipartUpload;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.UploadId;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.oracle.bucket.BucketQuota;
import io.onefold.oracle.bucket.BucketTableAndRules;
import io.onefold.oracle.lifecycle.ExpiryIndex;
import io.onefold.oracle.lifecycle.LifecycleTable;
import io.onefold.oracle.manifest.ManifestRules;
import io.onefold.oracle.rules.CatalogRecounter;
import io.onefold.oracle.rules.Transaction;
import io.onefold.oracle.session.FormatRules;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** The tables of unfinished uploads and their parts. */
public final class UploadTables {
  /** By name, then id. */
  public static final Table<MultipartUpload> UPLOADS = new Table<>('u', MultipartUpload.class);

  /** By upload, then number. Each is the user of its manifest. */
  private static final Table<MultipartPart> PARTS = new Table<>('p', MultipartPart.class);

  /** By the time of the start, then id. Uploads that a lifecycle rule aborts are left out. */
  private static final Table<ObjectName> BY_AGE = new Table<>('a', ObjectName.class);

  private UploadTables() {}

  static void registerCounts(CatalogRecounter recounter) {
    recounter.onRow(PARTS, (key, part, sums) -> ManifestRules.countUser(part.manifest(), sums));
    recounter.onRow(
        UPLOADS,
        (key, upload, sums) ->
            BucketTableAndRules.countUpload(
                ObjectName.read(key.reader()).bucket(), upload.partBytes(), sums));
  }

  public static List<MultipartPart> parts(KeyValueView view, UploadId id) {
    return parts(view, id, 0, MultipartPart.MAX_NUMBER);
  }

  static List<MultipartPart> parts(KeyValueView view, UploadId id, int afterPart, int limit) {
    return PARTS.page(view, partsOf(id), partsOf(id).number(afterPart + 1L), limit).stream()
        .map(Table.Row::value)
        .toList();
  }

  public static Optional<MultipartUpload> find(KeyValueView view, ObjectName name, UploadId id) {
    return UPLOADS.get(view, row(name, id));
  }

  static MultipartUpload require(KeyValueView view, ObjectName name, UploadId id) {
    BucketTableAndRules.require(view, name.bucket());
    return find(view, name, id)
        .orElseThrow(
            () ->
                new Refusal(
                    RefusalReason.NO_SUCH_UPLOAD,
                    "there is no such upload; it may have been completed, aborted or expired"));
  }

  static void add(MutableView entries, Bucket bucket, ObjectName name, MultipartUpload upload) {
    UPLOADS.put(entries, row(name, upload.id()), upload);
    refreshExpiry(entries, bucket, name, upload);
  }

  /**
   * Leaves an upload's expiry to a lifecycle rule if one applies, and else to the usual limit on
   * its age.
   */
  public static Optional<Expiry> refreshExpiry(
      MutableView entries, Bucket bucket, ObjectName name, MultipartUpload upload) {
    Optional<Expiry> expiry = LifecycleTable.of(entries, bucket, name.key()).ofUpload(upload);
    ExpiryIndex.setUpload(entries, name, upload.id(), expiry);
    if (expiry.isPresent()) {
      BY_AGE.delete(entries, ageRow(upload));
    } else {
      BY_AGE.put(entries, ageRow(upload), name);
    }
    return expiry;
  }

  /** By how many bytes a part of this size would make the upload grow. */
  static long growth(KeyValueView view, MultipartUpload upload, int number, long size) {
    long replaced =
        PARTS.get(view, partsOf(upload.id()).number(number)).map(MultipartPart::size).orElse(0L);
    return size - Math.min(replaced, upload.partBytes());
  }

  static void putPart(Transaction tx, ObjectName name, MultipartUpload upload, MultipartPart part) {
    if (FormatRules.current(tx.entries()) > Formats.FIRST) {
      long growth = growth(tx.entries(), upload, part.number(), part.size());
      BucketQuota.requireRoom(
          tx.entries(), BucketTableAndRules.require(tx.entries(), name.bucket()), growth);
      BucketTableAndRules.addUsage(tx, name.bucket(), new LogicalUsage(0, 0, growth));
      UPLOADS.put(
          tx.entries(), row(name, upload.id()), upload.withPartBytes(upload.partBytes() + growth));
    }
    TableKey row = partsOf(upload.id()).number(part.number());
    PARTS.get(tx.entries(), row).ifPresent(old -> ManifestRules.release(tx, old.manifest()));
    PARTS.put(tx.entries(), row, part);
  }

  /** Removes an upload and returns its parts, whose manifests the caller must keep or release. */
  static List<MultipartPart> remove(Transaction tx, ObjectName name, MultipartUpload upload) {
    MutableView entries = tx.entries();
    List<MultipartPart> parts = parts(entries, upload.id());
    parts.forEach(part -> PARTS.delete(entries, partsOf(upload.id()).number(part.number())));
    UPLOADS.delete(entries, row(name, upload.id()));
    BY_AGE.delete(entries, ageRow(upload));
    ExpiryIndex.remove(entries, name, upload.id().number());
    if (upload.partBytes() > 0) {
      BucketTableAndRules.addUsage(tx, name.bucket(), new LogicalUsage(0, 0, -upload.partBytes()));
    }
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
