package io.onefold.oracle.object;

import io.onefold.core.catalog.ObjectQuery;
import io.onefold.core.namespace.Bucket;
import io.onefold.core.namespace.Checksum;
import io.onefold.core.namespace.Content;
import io.onefold.core.namespace.Layout;
import io.onefold.core.namespace.Listing;
import io.onefold.core.namespace.Metadata;
import io.onefold.core.namespace.Part;
import io.onefold.core.namespace.Reading;
import io.onefold.core.namespace.Reading.Segment;
import io.onefold.core.namespace.Reading.Slice;
import io.onefold.core.namespace.Span;
import io.onefold.core.namespace.Version;
import io.onefold.core.table.View;
import io.onefold.oracle.bucket.Buckets;
import io.onefold.oracle.bucket.Lister;
import io.onefold.oracle.manifest.Manifests;
import io.onefold.oracle.object.Layouts.Placed;
import io.onefold.oracle.state.Rules;
import java.util.List;
import java.util.Optional;

/** Finds an object, and the manifests that hold the bytes which a reader wants. */
public final class ObjectReads {
  private ObjectReads() {}

  public static void register(Rules rules) {
    rules.onQuery(ObjectQuery.Read.class, ObjectReads::read);
    rules.onQuery(ObjectQuery.ListParts.class, ObjectReads::parts);
    rules.onQuery(
        ObjectQuery.ListObjects.class,
        (view, list) ->
            Lister.list(
                view,
                list.window(),
                Optional.empty(),
                Lister.rowsOf(
                    view,
                    Versions.CURRENT,
                    (key, version) ->
                        new Listing.OfVersion(key, version.with(Metadata.NONE), true))));
    rules.onQuery(ObjectQuery.ListVersions.class, VersionScan::list);
  }

  private static Reading read(View view, ObjectQuery.Read read) {
    Bucket bucket = Buckets.require(view, read.name().bucket());
    Version version = Versions.require(view, read.name(), read.version());
    Optional<Slice> slice =
        version
            .content()
            .flatMap(
                content ->
                    resolve(view, content, read.span())
                        .map(
                            found ->
                                read.locate() ? locate(view, content.layout(), found) : found));
    return new Reading(bucket.versioning() != Bucket.Versioning.OFF, version, slice);
  }

  private static Optional<Slice> resolve(View view, Content content, Span span) {
    long size = content.size();
    if (span instanceof Span.Range range) {
      return nonEmpty(range.first(), Math.min(range.last(), size - 1) + 1);
    } else if (span instanceof Span.Suffix suffix) {
      return nonEmpty(Math.max(0, size - suffix.length()), size);
    } else if (span instanceof Span.NthPart nth && content.layout() instanceof Layout.Parts parts) {
      return nth.number() > parts.count()
          ? Optional.empty()
          : Optional.of(Layouts.at(view, parts.list(), nth.number() - 1))
              .map(placed -> slice(placed.offset(), placed.end(), placed.part().checksum()));
    } else if (span instanceof Span.NthPart nth && nth.number() > 1) {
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

  private static Slice locate(View view, Layout layout, Slice slice) {
    if (slice.length() == 0) {
      return slice;
    }
    List<Segment> segments =
        layout instanceof Layout.Parts parts
            ? segments(view, parts, slice.from(), slice.to())
            : List.of(new Segment(((Layout.Single) layout).manifest(), slice.from(), slice.to()));
    Segment first = segments.get(0);
    return new Slice(
        slice.from(),
        slice.to(),
        slice.checksum(),
        segments,
        Manifests.extents(view, first.manifest(), first.from(), first.to()));
  }

  private static List<Segment> segments(View view, Layout.Parts parts, long from, long to) {
    int first = Layouts.indexOf(view, parts, from);
    int last = Layouts.indexOf(view, parts, to - 1);
    return Layouts.page(view, parts.list(), first, last - first + 1).stream()
        .map(
            placed ->
                new Segment(
                    placed.part().manifest(),
                    Math.max(from, placed.offset()) - placed.offset(),
                    Math.min(to, placed.end()) - placed.offset()))
        .toList();
  }

  private static List<Part> parts(View view, ObjectQuery.ListParts list) {
    if (!Layouts.exists(view, list.list())) {
      throw Versions.noSuchKey();
    }
    return Layouts.page(view, list.list(), list.skip(), list.limit()).stream()
        .map(Placed::part)
        .toList();
  }
}
