package io.onefold.oracle.upload;

import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.catalog.UploadChange;
import io.onefold.core.catalog.UploadQuery;
import io.onefold.core.codec.Formats;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.manifest.NewManifest;
import io.onefold.core.namespace.Bucket;
import io.onefold.core.namespace.ListingPage;
import io.onefold.core.namespace.MultipartPart;
import io.onefold.core.namespace.MultipartUpload;
import io.onefold.core.namespace.ObjectContent;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.UploadId;
import io.onefold.core.rpc.Done;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.oracle.bucket.BucketQuota;
import io.onefold.oracle.bucket.BucketTableAndRules;
import io.onefold.oracle.bucket.KeyLister;
import io.onefold.oracle.bucket.VersionAndUploadIds;
import io.onefold.oracle.lifecycle.LifecycleTable;
import io.onefold.oracle.manifest.ManifestRules;
import io.onefold.oracle.object.ObjectLockSettingRules;
import io.onefold.oracle.object.ObjectWrites;
import io.onefold.oracle.object.RefCountedPartLists;
import io.onefold.oracle.rules.CatalogRuleRegistry;
import io.onefold.oracle.rules.Transaction;
import io.onefold.oracle.session.FormatRules;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/**
 * Rules that start, complete, abort and expire multipart uploads. Complete and abort both remove
 * the upload, so only the first of them succeeds.
 */
public final class UploadRules {
  private static final int UPLOADS_IN_A_STEP = 100;

  private UploadRules() {}

  public static void register(CatalogRuleRegistry rules) {
    UploadTables.registerCounts(rules.recounter());
    rules.onChange(UploadChange.Start.class, UploadRules::start);
    rules.onChange(UploadChange.PutPart.class, UploadRules::putPart);
    rules.onChange(UploadChange.Complete.class, UploadRules::complete);
    rules.onChange(
        UploadChange.Abort.class,
        (tx, abort) -> {
          abort(tx, abort.name(), UploadTables.require(tx.entries(), abort.name(), abort.upload()));
          return Done.DONE;
        });
    rules.onChange(
        UploadChange.ExpireUploads.class,
        (tx, expire) ->
            abortSome(
                tx,
                UploadTables.stale(tx.entries(), expire.startedBeforeMillis(), UPLOADS_IN_A_STEP)));
    rules.onQuery(
        UploadQuery.HasStale.class,
        (view, query) -> !UploadTables.stale(view, query.startedBeforeMillis(), 1).isEmpty());
    rules.onQuery(UploadQuery.GetUpload.class, UploadRules::get);
    rules.onQuery(UploadQuery.CheckPartQuota.class, UploadRules::checkQuota);
    rules.onQuery(UploadQuery.ListUploads.class, UploadRules::list);
  }

  /** Aborts a bounded number of a bucket's uploads, and returns whether none is left. */
  public static boolean abortAllIn(Transaction tx, String bucket) {
    TableKey rows = ObjectName.rowsOf(bucket);
    List<Table.Row<MultipartUpload>> some =
        UploadTables.UPLOADS.page(tx.entries(), rows, rows, UPLOADS_IN_A_STEP);
    return abortSome(tx, some) == some.size() && some.size() < UPLOADS_IN_A_STEP;
  }

  private static UploadId start(Transaction tx, UploadChange.Start start) {
    Bucket bucket = BucketTableAndRules.require(tx.entries(), start.name().bucket());
    ObjectLockSettingRules.requireValid(tx, bucket, start.metadata().lock());
    UploadId id = new UploadId(VersionAndUploadIds.next(tx));
    UploadTables.add(
        tx.entries(),
        bucket,
        start.name(),
        new MultipartUpload(
            id, tx.nowMillis(), start.storage(), start.metadata(), start.checksum(), 0));
    return id;
  }

  private static long putPart(Transaction tx, UploadChange.PutPart put) {
    MultipartUpload upload = UploadTables.require(tx.entries(), put.name(), put.upload());
    if (put.number() < 1 || put.number() > MultipartPart.MAX_NUMBER) {
      throw new Refusal(
          RefusalReason.INVALID, "a part's number is from 1 to " + MultipartPart.MAX_NUMBER);
    }
    NewManifest manifest = put.manifest();
    ManifestRules.commit(tx, manifest);
    UploadTables.putPart(
        tx,
        put.name(),
        upload,
        new MultipartPart(
            put.number(),
            manifest.length(),
            put.etag(),
            put.checksum(),
            tx.nowMillis(),
            manifest.id()));
    return tx.nowMillis();
  }

  private static ObjectChange.Stored complete(Transaction tx, UploadChange.Complete complete) {
    MultipartUpload upload = UploadTables.require(tx.entries(), complete.name(), complete.upload());
    Map<Integer, MultipartPart> unused = new TreeMap<>();
    UploadTables.remove(tx, complete.name(), upload)
        .forEach(part -> unused.put(part.number(), part));
    List<MultipartPart> parts = new ArrayList<>();
    for (UploadChange.ChosenPart chosen : complete.parts()) {
      MultipartPart part = unused.remove(chosen.number());
      if (part == null || !part.manifest().equals(chosen.manifest())) {
        throw new Refusal(
            RefusalReason.INVALID_PART,
            "part " + chosen.number() + " was replaced while the upload was being completed");
      }
      parts.add(part);
    }
    unused.values().forEach(part -> ManifestRules.release(tx, part.manifest()));
    ObjectContent content =
        new ObjectContent(
            parts.stream().mapToLong(MultipartPart::size).sum(),
            complete.etag(),
            complete.checksum(),
            upload.storage().scope(),
            RefCountedPartLists.create(tx, upload.id(), parts),
            Optional.of(upload.storage())
                .filter(storage -> FormatRules.current(tx.entries()) > Formats.FIRST));

    return ObjectWrites.complete(tx, complete.name(), content, upload, complete.condition());
  }

  /** Aborts the leading uploads that fit in one step, and returns how many. */
  private static int abortSome(Transaction tx, List<Table.Row<MultipartUpload>> uploads) {
    int aborted = 0;
    for (int work = 0;
        aborted < uploads.size() && work < ObjectWrites.MANIFESTS_IN_A_STEP;
        aborted++) {
      Table.Row<MultipartUpload> row = uploads.get(aborted);
      work += abort(tx, ObjectName.read(row.key().reader()), row.value());
    }
    return aborted;
  }

  /** Aborts an upload, and returns the number of parts released. */
  public static int abort(Transaction tx, ObjectName name, MultipartUpload upload) {
    List<MultipartPart> parts = UploadTables.remove(tx, name, upload);
    parts.forEach(part -> ManifestRules.release(tx, part.manifest()));
    return parts.size();
  }

  private static UploadQuery.Progress get(KeyValueView view, UploadQuery.GetUpload get) {
    Bucket bucket = BucketTableAndRules.require(view, get.name().bucket());
    MultipartUpload upload = UploadTables.require(view, get.name(), get.upload());
    return new UploadQuery.Progress(
        upload,
        get.limit() == 0
            ? List.of()
            : UploadTables.parts(view, get.upload(), get.afterPart(), get.limit()),
        LifecycleTable.of(view, bucket, get.name().key()).ofUpload(upload),
        bucket.quotaBytes() > 0);
  }

  private static Done checkQuota(KeyValueView view, UploadQuery.CheckPartQuota check) {
    MultipartUpload upload = UploadTables.require(view, check.name(), check.upload());
    BucketQuota.requireRoom(
        view,
        BucketTableAndRules.require(view, check.name().bucket()),
        UploadTables.growth(view, upload, check.number(), check.bytes()));
    return Done.DONE;
  }

  private static ListingPage list(KeyValueView view, UploadQuery.ListUploads list) {
    ObjectName after = new ObjectName(list.window().bucket(), list.window().after());
    return KeyLister.list(
        view,
        list.window(),
        list.afterUpload().map(id -> UploadTables.row(after, id).successor()),
        KeyLister.rowsOf(
            view,
            UploadTables.UPLOADS,
            (key, upload) ->
                new ListingPage.OfUpload(
                    key,
                    upload.id(),
                    upload.startedMillis(),
                    upload.checksum(),
                    upload.metadata().storageClass())));
  }
}
