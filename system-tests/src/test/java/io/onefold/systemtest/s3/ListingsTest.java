package io.onefold.systemtest.s3;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.services.s3.model.CommonPrefix;
import software.amazon.awssdk.services.s3.model.ListObjectsRequest;
import software.amazon.awssdk.services.s3.model.ListObjectsResponse;
import software.amazon.awssdk.services.s3.model.ListObjectsV2Response;
import software.amazon.awssdk.services.s3.model.S3Object;

class ListingsTest extends S3Fixture {
  private static final List<String> KEYS =
      List.of("a", "a/1", "a/2", "a/3/4", "a0", "b/", "b/1", "c/1", "d");
  private static final List<String> TOP = List.of("a", "a/", "a0", "b/", "c/", "d");

  @Test
  void commonPrefixIsListedOnceWhereverAPageEnds() {
    KEYS.forEach(key -> put(key, data(1, 100)));
    dedupAndReclaim();

    for (int size = 1; size <= TOP.size(); size++) {
      assertThat(pagesOfV1(size)).containsExactlyInAnyOrderElementsOf(TOP);
      assertThat(pagesOfV2(size)).containsExactlyInAnyOrderElementsOf(TOP);
    }
    assertThat(get("a/3/4")).isEqualTo(data(1, 100));
  }

  @Test
  void prefixAndStartNarrowAListing() {
    KEYS.forEach(key -> put(key, new byte[0]));
    ListObjectsV2Response page =
        s3.listObjectsV2(r -> r.bucket(BUCKET).prefix("a/").delimiter("/").startAfter("a/1"));
    assertThat(names(page.contents(), page.commonPrefixes())).containsExactly("a/2", "a/3/");
    assertThat(page.keyCount()).isEqualTo(2);
    assertThat(s3.listObjectsV2(r -> r.bucket(BUCKET).maxKeys(5000)).maxKeys()).isEqualTo(1000);
    assertError(
        "InvalidArgument", () -> s3.listObjectsV2(r -> r.bucket(BUCKET).continuationToken("?")));
  }

  private List<String> pagesOfV1(int size) {
    List<String> all = new ArrayList<>();
    for (String next = ""; next != null; ) {
      ListObjectsResponse page =
          s3.listObjects(
              ListObjectsRequest.builder()
                  .bucket(BUCKET)
                  .delimiter("/")
                  .maxKeys(size)
                  .marker(next)
                  .build());
      all.addAll(names(page.contents(), page.commonPrefixes()));
      next = page.nextMarker();
    }
    return all;
  }

  private List<String> pagesOfV2(int size) {
    return s3.listObjectsV2Paginator(r -> r.bucket(BUCKET).delimiter("/").maxKeys(size)).stream()
        .flatMap(page -> names(page.contents(), page.commonPrefixes()).stream())
        .toList();
  }

  private static List<String> names(List<S3Object> objects, List<CommonPrefix> prefixes) {
    return Stream.concat(
            objects.stream().map(S3Object::key), prefixes.stream().map(CommonPrefix::prefix))
        .toList();
  }
}
