package io.onefold.systemtest.s3;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.services.s3.model.DeleteObjectsResponse;
import software.amazon.awssdk.services.s3.model.DeletedObject;
import software.amazon.awssdk.services.s3.model.EncodingType;
import software.amazon.awssdk.services.s3.model.ListObjectsResponse;
import software.amazon.awssdk.services.s3.model.ObjectVersion;
import software.amazon.awssdk.services.s3.model.S3Object;

class KeyNamesTest extends S3Fixture {
  /** In the order of their UTF-8 bytes, which is not Java's. */
  private static final List<String> KEYS =
      List.of(
          "\1",
          " ",
          "%",
          "%20",
          "%2F",
          "&<>\"'",
          "..",
          "../../up",
          "/lead",
          "a\tb\r\nc",
          "a b",
          "a+b",
          "a/",
          "a/../b",
          "a/./b",
          "a//b",
          "a;b=c?versionId=d#e",
          "a\\b",
          "b",
          "~*",
          "\177\205",
          "é",
          "\uffee",
          "😀");

  @Test
  void awkwardKeysAreSignedCopiedListedAndDeletedAsThemselves() {
    s3.createBucket(r -> r.bucket("source"));
    for (String key : KEYS) {
      put(key, content(key), r -> r.bucket("source"));
      copy(key, key, r -> r.sourceBucket("source"));
    }
    DeleteObjectsResponse deleted =
        s3.deleteObjects(
            r ->
                r.bucket("source")
                    .delete(
                        delete ->
                            delete.objects(KEYS.stream().map(key -> id(key, null)).toList())));
    assertThat(deleted.deleted()).map(DeletedObject::key).isEqualTo(KEYS);
    s3.deleteBucket(r -> r.bucket("source"));

    dedupAndReclaim();

    assertThat(keys()).isEqualTo(KEYS);
    assertThat(
            s3.listObjectsV2Paginator(
                    r -> r.bucket(BUCKET).maxKeys(1).encodingType(EncodingType.URL))
                .contents())
        .map(S3Object::key)
        .isEqualTo(KEYS);
    assertThat(
            s3.listObjectVersionsPaginator(
                    r -> r.bucket(BUCKET).maxKeys(1).encodingType(EncodingType.URL))
                .versions())
        .map(ObjectVersion::key)
        .isEqualTo(KEYS);
    for (String key : KEYS) {
      ListObjectsResponse listing =
          s3.listObjects(r -> r.bucket(BUCKET).prefix(key).encodingType(EncodingType.URL));
      assertThat(listing.prefix()).isEqualTo(key);
      assertThat(listing.contents().get(0).key()).isEqualTo(key);
      assertThat(get(key)).as(key).isEqualTo(content(key));
    }
  }

  @Test
  void keyMayHoldNul() {
    put("a\0b", content("nul"));
    assertThat(s3.listObjectsV2(r -> r.bucket(BUCKET).encodingType(EncodingType.URL)).contents())
        .map(S3Object::key)
        .containsExactly("a\0b");
    assertThat(get("a\0b")).isEqualTo(content("nul"));
    delete("a\0b");
  }

  @Test
  void keysThatXmlCannotHoldAreListedEncodedAndDeletedInABatch() {
    for (String key : List.of("a\0b", "a\ufffe", "a\uffff")) {
      put(key, content(key));
      try {
        ListObjectsResponse listing =
            s3.listObjects(r -> r.bucket(BUCKET).prefix(key).encodingType(EncodingType.URL));
        assertThat(listing.prefix()).isEqualTo(key);
        assertThat(listing.contents()).map(S3Object::key).containsExactly(key);
        s3.deleteObjects(r -> r.bucket(BUCKET).delete(d -> d.quiet(true).objects(id(key, null))));
        assertError("NoSuchKey", () -> get(key));
      } finally {
        // The fixture could not read a listing with such a key.
        delete(key);
      }
    }
  }

  private static byte[] content(String key) {
    return data(key.hashCode(), 100);
  }
}
