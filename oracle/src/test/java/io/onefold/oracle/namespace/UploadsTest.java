package io.onefold.oracle.namespace;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.core.catalog.BucketQuery;
import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.catalog.ObjectQuery;
import io.onefold.core.catalog.UploadChange;
import io.onefold.core.catalog.UploadQuery;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.namespace.ListingPage;
import io.onefold.core.namespace.ListingRange;
import io.onefold.core.namespace.ManifestUsersPage;
import io.onefold.core.namespace.MultipartPart;
import io.onefold.core.namespace.ObjectContent;
import io.onefold.core.namespace.ObjectMetadata;
import io.onefold.core.namespace.RequestedRange;
import io.onefold.core.namespace.UploadId;
import io.onefold.core.namespace.WriteCondition;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class UploadsTest {
  private final NamespaceFixture catalog = new NamespaceFixture();

  @Test
  void staleUploadsExpireWithTheirPartsAndYoungOnesStay() {
    catalog.putPart("old", catalog.start("old"), 1);
    catalog.nowMillis = 100;
    catalog.start("young");

    assertThat(catalog.query(new UploadQuery.HasStale(100))).isTrue();
    assertThat(catalog.change(new UploadChange.ExpireUploads(100))).isEqualTo(1);

    assertThat(catalog.query(new UploadQuery.HasStale(100))).isFalse();
    assertThat(
            catalog
                .query(
                    new UploadQuery.ListUploads(
                        new ListingRange(NamespaceFixture.BUCKET, "", "", "", 10),
                        Optional.empty()))
                .entries())
        .map(ListingPage.Entry::key)
        .containsExactly("young");
    catalog.requireNothingLeft();
  }

  @Test
  void partReplacedDuringCompleteFailsItAndKeepsTheUpload() {
    UploadId upload = catalog.start("key");
    UploadChange.ChosenPart first = catalog.putPart("key", upload, 1);
    UploadChange.ChosenPart second = catalog.putPart("key", upload, 1);
    catalog.putPart("key", upload, 2);

    assertThatThrownBy(() -> complete(upload, List.of(first)))
        .isInstanceOfSatisfying(
            Refusal.class, e -> assertThat(e.reason()).isEqualTo(RefusalReason.INVALID_PART));

    complete(upload, List.of(second));
    catalog.delete("key", Optional.empty());
    catalog.requireNothingLeft();
  }

  @Test
  void copyOfTenThousandPartsAddsOneRowAndIsFoundAsTheirOwner() {
    UploadId upload = catalog.start("key");
    List<UploadChange.ChosenPart> parts =
        IntStream.rangeClosed(1, MultipartPart.MAX_NUMBER)
            .mapToObj(number -> catalog.putPart("key", upload, number))
            .toList();
    complete(upload, parts);
    ObjectContent content =
        catalog
            .query(
                new ObjectQuery.Read(
                    NamespaceFixture.name("key"),
                    Optional.empty(),
                    new RequestedRange.Whole(),
                    false))
            .version()
            .content()
            .orElseThrow();
    ObjectChange.Share copy =
        new ObjectChange.Share(
            NamespaceFixture.name("copy"), content, ObjectMetadata.NONE, WriteCondition.NONE);
    int rows = catalog.entries.size();

    catalog.change(copy);

    assertThat(catalog.entries.size()).isEqualTo(rows + 1);
    catalog.put("other", "etag");
    assertThat(owners(parts.get(77).manifest())).containsExactly("bucket/copy", "bucket/key");
    Stream.of("key", "copy", "other").forEach(key -> catalog.delete(key, Optional.empty()));
    assertThatThrownBy(() -> catalog.change(copy))
        .isInstanceOfSatisfying(
            Refusal.class, e -> assertThat(e.reason()).isEqualTo(RefusalReason.MISSING));
    catalog.requireNothingLeft();
  }

  private void complete(UploadId upload, List<UploadChange.ChosenPart> parts) {
    catalog.change(
        new UploadChange.Complete(
            NamespaceFixture.name("key"),
            upload,
            parts,
            "etag",
            Optional.empty(),
            WriteCondition.NONE));
  }

  private List<String> owners(ManifestId manifest) {
    List<String> found = new ArrayList<>();
    for (Optional<byte[]> from = Optional.of(new byte[0]); from.isPresent(); ) {
      ManifestUsersPage page = catalog.query(new BucketQuery.Owners(List.of(manifest), from.get()));
      found.addAll(page.objects());
      from = page.next();
    }
    return found;
  }
}
