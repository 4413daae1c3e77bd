package io.onefold.oracle.upload;

import io.onefold.core.call.Done;
import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.catalog.UploadChange;
import io.onefold.core.catalog.UploadQuery;
import io.onefold.core.manifest.NewManifest;
import io.onefold.core.namespace.Content;
import io.onefold.core.namespace.Listing;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.Part;
import io.onefold.core.namespace.Upload;
import io.onefold.core.namespace.UploadId;
import io.onefold.core.table.Key;
import io.onefold.core.table.Table;
import io.onefold.core.table.View;
import io.onefold.oracle.bucket.Buckets;
import io.onefold.oracle.bucket.Lister;
import io.onefold.oracle.bucket.Serials;
import io.onefold.oracle.manifest.Manifests;
import io.onefold.oracle.object.Layouts;
import io.onefold.oracle.object.ObjectWrites;
import io.onefold.oracle.state.Rules;
import io.onefold.oracle.state.Transaction;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * The life of a multipart upload. Completing and aborting both end it, so only the first of them
 * counts.
 */
public final class UploadRules {
  private static final int UPLOADS_IN_A_STEP = 100;

  private UploadRules() {}

  public static void register(Rules rules) {
    Uploads.registerCounts(rules.recounter());
    rules.onChange(UploadChange.Start.class, UploadRules::start);
    rules.onChange(UploadChange.PutPart.class, UploadRules::putPart);
    rules.onChange(UploadChange.Complete.class, UploadRules::complete);
    rules.onChange(
        UploadChange.Abort.class,
        (tx, abort) -> {
          abort(tx, abort.name(), Uploads.require(tx.entries(), abort.name(), abort.upload()));
          return Done.DONE;
        });
    rules.onChange(
        UploadChange.ExpireUploads.class,
        (tx, expire) ->
            abortSome(
                tx, Uploads.stale(tx.entries(), expire.startedBeforeMillis(), UPLOADS_IN_A_STEP)));
    rules.onQuery(
        UploadQuery.HasStale.class,
        (view, query) -> !Uploads.stale(view, query.startedBeforeMillis(), 1).isEmpty());
    rules.onQuery(
        UploadQuery.GetUpload.class,
        (view, get) ->
            new UploadQuery.Progress(
                Uploads.require(view, get.name(), get.upload()),
                get.limit() == 0
                    ? List.of()
                    : Uploads.parts(view, get.upload(), get.afterPart(), get.limit())));
    rules.onQuery(UploadQuery.ListUploads.class, UploadRules::list);
  }

  /** Aborts a bounded number of a bucket's uploads, and tells whether none is left. */
  public static boolean abortAllIn(Transaction tx, String bucket) {
    Key rows = ObjectName.rowsOf(bucket);
    List<Table.Row<Upload>> some =
        Uploads.UPLOADS.page(tx.entries(), rows, rows, UPLOADS_IN_A_STEP);
    return abortSome(tx, some) == some.size() && some.size() < UPLOADS_IN_A_STEP;
  }

  private static UploadId start(Transaction tx, UploadChange.Start start) {
    Buckets.require(tx.entries(), start.name().bucket());
    UploadId id = new UploadId(Serials.next(tx));
    Uploads.add(
        tx.entries(),
        start.name(),
        new Upload(id, tx.nowMillis(), start.storage(), start.metadata(), start.checksum()));
    return id;
  }

  private static long putPart(Transaction tx, UploadChange.PutPart put) {
    Uploads.require(tx.entries(), put.name(), put.upload());
    if (put.number() < 1 || put.number() > Part.MAX_NUMBER) {
      throw new Refusal(Reason.INVALID, "a part's number is from 1 to " + Part.MAX_NUMBER);
    }
    NewManifest manifest = put.manifest();
    Manifests.commit(tx, manifest);
    Uploads.putPart(
        tx,
        put.upload(),
        new Part(
            put.number(),
            manifest.length(),
            put.etag(),
            put.checksum(),
            tx.nowMillis(),
            manifest.id()));
    return tx.nowMillis();
  }

  private static ObjectChange.Stored complete(Transaction tx, UploadChange.Complete complete) {
    Upload upload = Uploads.require(tx.entries(), complete.name(), complete.upload());
    Map<Integer, Part> unused = new TreeMap<>();
    Uploads.remove(tx.entries(), complete.name(), upload)
        .forEach(part -> unused.put(part.number(), part));
    List<Part> parts = new ArrayList<>();
    for (UploadChange.Chosen chosen : complete.parts()) {
      Part part = unused.remove(chosen.number());
      if (part == null || !part.manifest().equals(chosen.manifest())) {
        throw new Refusal(
            Reason.INVALID_PART,
            "part " + chosen.number() + " was replaced while the upload was being completed");
      }
      parts.add(part);
    }
    unused.values().forEach(part -> Manifests.release(tx, part.manifest()));
    Content content =
        new Content(
            parts.stream().mapToLong(Part::size).sum(),
            complete.etag(),
            complete.checksum(),
            upload.storage().scope(),
            Layouts.create(tx, upload.id(), parts));
    return ObjectWrites.write(
        tx, complete.name(), content, upload.metadata(), complete.condition());
  }

  /** Aborts the leading uploads that fit in one step, and tells how many. */
  private static int abortSome(Transaction tx, List<Table.Row<Upload>> uploads) {
    int aborted = 0;
    for (int work = 0;
        aborted < uploads.size() && work < ObjectWrites.MANIFESTS_IN_A_STEP;
        aborted++) {
      Table.Row<Upload> row = uploads.get(aborted);
      work += abort(tx, ObjectName.read(row.key().reader()), row.value());
    }
    return aborted;
  }

  /** Tells how many parts it released. */
  private static int abort(Transaction tx, ObjectName name, Upload upload) {
    List<Part> parts = Uploads.remove(tx.entries(), name, upload);
    parts.forEach(part -> Manifests.release(tx, part.manifest()));
    return parts.size();
  }

  private static Listing list(View view, UploadQuery.ListUploads list) {
    ObjectName after = new ObjectName(list.window().bucket(), list.window().after());
    return Lister.list(
        view,
        list.window(),
        list.afterUpload().map(id -> Uploads.row(after, id).successor()),
        Lister.rowsOf(
            view,
            Uploads.UPLOADS,
            (key, upload) ->
                new Listing.OfUpload(key, upload.id(), upload.startedMillis(), upload.checksum())));
  }
}
