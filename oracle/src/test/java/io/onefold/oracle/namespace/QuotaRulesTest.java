package io.onefold.oracle.namespace;

import static io.onefold.oracle.namespace.NamespaceFixture.BUCKET;
import static io.onefold.oracle.namespace.NamespaceFixture.assertRefused;
import static io.onefold.oracle.namespace.NamespaceFixture.name;
import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.catalog.BucketChange;
import io.onefold.core.catalog.BucketQuery;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.catalog.UploadChange;
import io.onefold.core.codec.Formats;
import io.onefold.core.kv.Table;
import io.onefold.core.namespace.LogicalUsage;
import io.onefold.core.namespace.ObjectContent;
import io.onefold.core.namespace.ObjectMetadata;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.UploadId;
import io.onefold.core.namespace.WriteCondition;
import io.onefold.core.rpc.RefusalReason;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class QuotaRulesTest {
  private final NamespaceFixture catalog = new NamespaceFixture();

  @Test
  void everyWayToAddBytesStopsAtTheQuota() {
    catalog.change(new BucketChange.SetQuota(BUCKET, 100));
    put("a", 60);
    UploadId upload = catalog.start("b");
    UploadChange.ChosenPart part = catalog.putPart("b", upload, 1, 40);
    ObjectContent content = catalog.versions("a").get(0).content().orElseThrow();

    assertRefused(RefusalReason.QUOTA_EXCEEDED, () -> put("c", 1));
    assertRefused(RefusalReason.QUOTA_EXCEEDED, () -> put("a", 61));
    assertRefused(RefusalReason.QUOTA_EXCEEDED, () -> catalog.putPart("b", upload, 2, 1));
    assertRefused(
        RefusalReason.QUOTA_EXCEEDED,
        () ->
            catalog.change(
                new ObjectChange.Share(
                    name("c"), content, ObjectMetadata.NONE, WriteCondition.NONE)));
    assertThat(usage(catalog)).isEqualTo(new LogicalUsage(1, 60, 40));

    complete(catalog, "b", upload, part);
    assertThat(usage(catalog)).isEqualTo(new LogicalUsage(2, 100, 0));
  }

  @Test
  void aBucketAboveItsQuotaTakesWhatAddsNothing() {
    put("a", 60);
    UploadId upload = catalog.start("b");
    catalog.putPart("b", upload, 1, 40);
    catalog.putPart("b", upload, 2, 5);
    catalog.change(new BucketChange.SetQuota(BUCKET, 10));

    put("a", 50);
    complete(catalog, "b", upload, catalog.putPart("b", upload, 1, 40));
    assertThat(usage(catalog)).isEqualTo(new LogicalUsage(2, 90, 0));

    catalog.change(new BucketChange.SetVersioning(BUCKET, true));
    assertRefused(RefusalReason.QUOTA_EXCEEDED, () -> put("a", 1));
    assertThat(catalog.delete("a", Optional.empty()).marker()).isPresent();
  }

  @Test
  void partsFromBeforeTheUpgradeCountWhenTheyAreCompleted() {
    NamespaceFixture old = new NamespaceFixture(Formats.FIRST);
    UploadId upload = old.start("a");
    UploadChange.ChosenPart part = old.putPart("a", upload, 1, 40);
    assertThat(usage(old)).isEqualTo(LogicalUsage.NONE);
    old.change(new ClusterChange.RaiseFormat(2));
    old.change(new BucketChange.SetQuota(BUCKET, 39));

    assertRefused(RefusalReason.QUOTA_EXCEEDED, () -> complete(old, "a", upload, part));
    old.change(new UploadChange.Abort(name("a"), upload));
    assertThat(usage(old)).isEqualTo(LogicalUsage.NONE);
  }

  @Test
  void aRecountRepairsTheBytesOfUploads() {
    catalog.putPart("a", catalog.start("a"), 1, 40);
    new Table<>('c', LogicalUsage.class)
        .put(catalog.entries, ObjectName.rowsOf(BUCKET), new LogicalUsage(0, 0, 7));

    boolean last =
        catalog.change(new ManifestChange.Recount(ManifestChange.RecountStep.START)).last();
    while (!last) {
      last = catalog.change(new ManifestChange.Recount(ManifestChange.RecountStep.CONTINUE)).last();
    }

    assertThat(usage(catalog)).isEqualTo(new LogicalUsage(0, 0, 40));
  }

  private void put(String key, int size) {
    catalog.put(key, size, ObjectMetadata.NONE);
  }

  private static void complete(
      NamespaceFixture in, String key, UploadId upload, UploadChange.ChosenPart part) {
    in.change(
        new UploadChange.Complete(
            name(key), upload, List.of(part), "etag", Optional.empty(), WriteCondition.NONE));
  }

  private static LogicalUsage usage(NamespaceFixture in) {
    return in.query(new BucketQuery.Totals());
  }
}
