package io.onefold.oracle.namespace;

import static java.util.Comparator.comparing;
import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.catalog.BucketChange;
import io.onefold.core.catalog.BucketQuery;
import io.onefold.core.catalog.ObjectQuery;
import io.onefold.core.namespace.ListingPage;
import io.onefold.core.namespace.ListingRange;
import io.onefold.core.namespace.ObjectContent;
import io.onefold.core.namespace.VersionId;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.function.Consumer;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class VersionsTest {
  private static final List<String> KEYS = List.of("a", "a/b", "b");

  /** A line of a listing. A delete marker has no ETag. */
  private record Line(String key, VersionId id, Optional<String> etag) {}

  @Property(seed = "1", tries = 200)
  void versionsAgreeWithAPlainList(@ForAll Random random) {
    NamespaceFixture catalog = new NamespaceFixture();
    List<Line> model = new ArrayList<>();
    boolean versioned = false;
    for (int step = 0; step < 40; step++) {
      String key = KEYS.get(random.nextInt(KEYS.size()));
      int action = random.nextInt(10);
      if (action == 0) {
        catalog.change(
            new BucketChange.SetVersioning(NamespaceFixture.BUCKET, random.nextBoolean()));
        versioned = true;
      } else if (action < 6) {
        push(model, new Line(key, catalog.put(key, "etag" + step), Optional.of("etag" + step)));
      } else if (action < 8) {
        Optional<VersionId> marker = catalog.delete(key, Optional.empty()).marker();
        assertThat(marker.isPresent()).isEqualTo(versioned);
        marker.ifPresentOrElse(
            id -> push(model, new Line(key, id, Optional.empty())),
            () -> model.removeIf(line -> line.key().equals(key)));
      } else if (!model.isEmpty()) {
        Line gone = model.remove(random.nextInt(model.size()));
        catalog.delete(gone.key(), Optional.of(gone.id()));
      }
      requireAgreement(catalog, model, 1 + random.nextInt(3));
    }
    // As clients empty a bucket: each page is deleted before the next is asked for.
    assertThat(list(catalog, 2, line -> catalog.delete(line.key(), Optional.of(line.id()))))
        .hasSameSizeAs(model);
    catalog.requireNothingLeft();
  }

  private static void push(List<Line> model, Line line) {
    model.removeIf(old -> old.key().equals(line.key()) && old.id().equals(line.id()));
    model.add(0, line);
    model.sort(comparing(Line::key));
  }

  private static void requireAgreement(NamespaceFixture catalog, List<Line> model, int pageSize) {
    List<ListingPage.OfVersion> versions = list(catalog, pageSize, line -> {});
    assertThat(versions).map(VersionsTest::line).isEqualTo(model);
    List<Line> latest =
        KEYS.stream()
            .flatMap(key -> model.stream().filter(line -> line.key().equals(key)).limit(1))
            .toList();
    assertThat(versions)
        .filteredOn(ListingPage.OfVersion::latest)
        .map(VersionsTest::line)
        .isEqualTo(latest);
    assertThat(
            catalog
                .query(
                    new ObjectQuery.ListObjects(
                        new ListingRange(NamespaceFixture.BUCKET, "", "", "", 10)))
                .only(ListingPage.OfVersion.class))
        .map(VersionsTest::line)
        .isEqualTo(latest.stream().filter(line -> line.etag().isPresent()).toList());
    assertThat(catalog.query(new BucketQuery.Totals()).objects())
        .isEqualTo(model.stream().filter(line -> line.etag().isPresent()).count());
  }

  private static List<ListingPage.OfVersion> list(
      NamespaceFixture catalog, int pageSize, Consumer<Line> each) {
    List<ListingPage.OfVersion> all = new ArrayList<>();
    Optional<Line> after = Optional.empty();
    do {
      ListingRange range =
          new ListingRange(
              NamespaceFixture.BUCKET, "", "", after.map(Line::key).orElse(""), pageSize);
      ListingPage page = catalog.query(new ObjectQuery.ListVersions(range, after.map(Line::id)));
      all.addAll(page.only(ListingPage.OfVersion.class));
      page.only(ListingPage.OfVersion.class).forEach(entry -> each.accept(line(entry)));
      after = page.resumeAfter().map(last -> line((ListingPage.OfVersion) last));
    } while (after.isPresent());
    return all;
  }

  private static Line line(ListingPage.OfVersion entry) {
    return new Line(
        entry.key(), entry.version().id(), entry.version().content().map(ObjectContent::etag));
  }
}
