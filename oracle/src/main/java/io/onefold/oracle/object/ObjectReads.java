package io.onefold.oracle.object;

import io.onefold.core.catalog.ObjectQuery;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.lifecycle.Expiry;
import io.onefold.core.namespace.Bucket;
import io.onefold.core.namespace.Checksum;
import io.onefold.core.namespace.ListingPage;
import io.onefold.core.namespace.MultipartPart;
import io.onefold.core.namespace.ObjectContent;
import io.onefold.core.namespace.ObjectManifests;
import io.onefold.core.namespace.ObjectVersion;
import io.onefold.core.namespace.ReadPlan;
import io.onefold.core.namespace.ReadPlan.Segment;
import io.onefold.core.namespace.ReadPlan.Slice;
import io.onefold.core.namespace.RequestedRange;
import io.onefold.oracle.bucket.BucketTableAndRules;
import io.onefold.oracle.bucket.KeyLister;
import io.onefold.oracle.lifecycle.LifecycleTable;
import io.onefold.oracle.manifest.ManifestRules;
import io.onefold.oracle.object.RefCountedPartLists.PartAtOffset;
import io.onefold.oracle.rules.CatalogRuleRegistry;
import java.util.List;
import java.util.Optional;

/** Finds an object, and the manifests that hold the bytes which a reader wants. */
public final class ObjectReads {
  private ObjectReads() {}

  public static void register(CatalogRuleRegistry rules) {
    rules.onQuery(ObjectQuery.Read.class, ObjectReads::read);
    rules.onQuery(ObjectQuery.ListParts.class, ObjectReads::parts);
    rules.onQuery(
        ObjectQuery.ListObjects.class,
        (view, list) ->
            KeyLister.list(
                view,
                list.window(),
                Optional.empty(),
                KeyLister.rowsOf(
                    view,
                    VersionTables.CURRENT,
                    (key, version) ->
                        new ListingPage.OfVersion(
                            key, version.with(version.metadata().listed()), true))));
    rules.onQuery(ObjectQuery.ListVersions.class, VersionScan::list);
  }

  private static ReadPlan read(KeyValueView view, ObjectQuery.Read read) {
    Bucket bucket = BucketTableAndRules.require(view, read.name().bucket());
    ObjectVersion version = VersionTables.require(view, read.name(), read.version());
    Optional<Slice> slice =
        version
            .content()
            .flatMap(
                content ->
                    resolve(view, content, read.span())
                        .map(
                            found ->
                                read.locate() ? locate(view, content.layout(), found) : found));
    Optional<Expiry> expiry =
        bucket.hasLifecycle() && VersionTables.isCurrent(view, read.name(), version)
            ? LifecycleTable.of(view, bucket, read.name().key()).ofLatest(version)
            : Optional.empty();
    return new ReadPlan(
        bucket.versioning() != Bucket.Versioning.OFF, version, slice, expiry, bucket.access());
  }

  private static Optional<Slice> resolve(
      KeyValueView view, ObjectContent content, RequestedRange span) {
    long size = content.size();
    if (span instanceof RequestedRange.Range range) {
      return nonEmpty(range.first(), Math.min(range.last(), size - 1) + 1);
    } else if (span instanceof RequestedRange.Suffix suffix) {
      return nonEmpty(Math.max(0, size - suffix.length()), size);
    } else if (span instanceof RequestedRange.NthPart nth
        && content.layout() instanceof ObjectManifests.Parts parts) {
      return nth.number() > parts.count()
          ? Optional.empty()
          : Optional.of(RefCountedPartLists.at(view, parts.list(), nth.number() - 1))
              .map(placed -> slice(placed.offset(), placed.end(), placed.part().checksum()));
    } else if (span instanceof RequestedRange.NthPart nth && nth.number() > 1) {
      return Optional.empty();
    }
    return Optional.of(slice(0, size, content.checksum()));
  }

  private static Optional<Slice> nonEmpty(long from, long to) {
    return from < to ? Optional.of(slice(from, to, Optional.empty())) : Optional.empty();
  }

  private static Slice slice(long from, long to, Optional<Checksum> checksum) {
    return new Slice(from, to, checksum, List.of(), List.of());
  }

  private static Slice locate(KeyValueView view, ObjectManifests layout, Slice slice) {
    if (slice.length() == 0) {
      return slice;
    }
    List<Segment> segments =
        layout instanceof ObjectManifests.Parts parts
            ? segments(view, parts, slice.from(), slice.to())
            : List.of(
                new Segment(
                    ((ObjectManifests.Single) layout).manifest(), slice.from(), slice.to()));
    Segment first = segments.get(0);
    return new Slice(
        slice.from(),
        slice.to(),
        slice.checksum(),
        segments,
        ManifestRules.extents(view, first.manifest(), first.from(), first.to()));
  }

  private static List<Segment> segments(
      KeyValueView view, ObjectManifests.Parts parts, long from, long to) {
    int first = RefCountedPartLists.indexOf(view, parts, from);
    int last = RefCountedPartLists.indexOf(view, parts, to - 1);
    return RefCountedPartLists.page(view, parts.list(), first, last - first + 1).stream()
        .map(
            placed ->
                new Segment(
                    placed.part().manifest(),
                    Math.max(from, placed.offset()) - placed.offset(),
                    Math.min(to, placed.end()) - placed.offset()))
        .toList();
  }

  private static List<MultipartPart> parts(KeyValueView view, ObjectQuery.ListParts list) {
    if (!RefCountedPartLists.exists(view, list.list())) {
      throw VersionTables.noSuchKey();
    }
    return RefCountedPartLists.page(view, list.list(), list.skip(), list.limit()).stream()
        .map(PartAtOffset::part)
        .toList();
  }
}
