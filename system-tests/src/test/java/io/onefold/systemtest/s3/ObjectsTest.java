package io.onefold.systemtest.s3;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import software.amazon.awssdk.core.ResponseBytes;
import software.amazon.awssdk.services.s3.model.GetObjectResponse;
import software.amazon.awssdk.services.s3.model.HeadObjectResponse;
import software.amazon.awssdk.services.s3.model.Tag;

class ObjectsTest extends S3Fixture {
  @ParameterizedTest
  @ValueSource(ints = {0, 1, 70_000, 5 * MIB + 1})
  void objectReadsBackWithItsMd5AsETag(int length) throws NoSuchAlgorithmException {
    byte[] bytes = data(1, length);
    assertThat(put("key", bytes).eTag())
        .isEqualTo(
            '"' + HexFormat.of().formatHex(MessageDigest.getInstance("MD5").digest(bytes)) + '"');
    assertThat(get("key")).isEqualTo(bytes);
    assertThat(head("key").contentLength()).isEqualTo(length);
    delete("key");
    assertError("NoSuchKey", () -> get("key"));
  }

  @Test
  void suffixOfAnEmptyObjectIsEmptyAndOtherRangesTellItsSize() throws IOException {
    put("empty", new byte[0]);
    assertThat(get("empty", r -> r.range("bytes=-1")).asByteArray()).isEmpty();
    assertThat(s3.headObject(r -> r.bucket(BUCKET).key("empty").range("bytes=-1")).contentLength())
        .isZero();
    for (String range : List.of("bytes=0-", "bytes=-0")) {
      assertThat(exchange("GET", "/bucket/empty", "", "Range", range))
          .startsWith("HTTP/1.1 416")
          .contains("<RangeRequested>" + range + "<", "<ActualObjectSize>0<");
    }
  }

  @Test
  void tagThatCouldNotBeReadBackIsRefused() {
    for (String tags : List.of("a=%00", "%EF%BF%BF=a")) {
      assertError("InvalidTag", () -> put("key", data(1, 1), r -> r.tagging(tags)));
    }
    assertError("InvalidArgument", () -> put("key", data(1, 1), r -> r.tagging("a=100%")));
  }

  @Test
  void headersAndMetadataAreKeptAndCanBeOverriddenForOneRead() {
    put(
        "key",
        data(1, 10),
        r ->
            r.contentType("Text/Plain; charset=UTF-8")
                .contentEncoding("gzip")
                .cacheControl("No-Cache")
                .contentLanguage("fi")
                .metadata(Map.of("note", "a  b", "empty", "")));

    HeadObjectResponse head = head("key");
    assertThat(
            List.of(
                head.contentType(),
                head.contentEncoding(),
                head.cacheControl(),
                head.contentLanguage()))
        .containsExactly("Text/Plain; charset=UTF-8", "gzip", "No-Cache", "fi");
    assertThat(head.metadata()).isEqualTo(Map.of("note", "a  b", "empty", ""));
    assertThat(get("key", r -> r.responseContentType("image/png")).response().contentType())
        .isEqualTo("image/png");
    assertError(
        "InvalidArgument", () -> get("key", r -> r.responseContentType("a\r\nSet-Cookie: b")));
  }

  @Test
  void limitsOfKeysAndMetadataHoldToTheByte() {
    put("é".repeat(512), data(1, 1), r -> r.metadata(Map.of("m", "v".repeat(2047))));
    assertError("KeyTooLongError", () -> put("é".repeat(512) + "x", data(1, 1)));
    assertError(
        "MetadataTooLarge",
        () -> put("key", data(1, 1), r -> r.metadata(Map.of("m", "v".repeat(2048)))));
    assertThat(keys()).hasSize(1);
  }

  @Test
  void rangesCrossExtents() {
    int size = 5 * MIB;
    byte[] bytes = data(1, size);
    put("key", bytes);
    Map<String, List<Integer>> ranges =
        Map.of(
            "0-0",
            List.of(0, 1),
            "1000-4000000",
            List.of(1000, 4_000_001),
            "5000000-",
            List.of(5_000_000, size),
            "-7",
            List.of(size - 7, size),
            "9-99999999999999999999",
            List.of(9, size));
    ranges.forEach(
        (range, ends) -> {
          ResponseBytes<GetObjectResponse> part = get("key", r -> r.range("bytes=" + range));
          assertThat(part.asByteArray())
              .isEqualTo(Arrays.copyOfRange(bytes, ends.get(0), ends.get(1)));
          assertThat(part.response().contentRange())
              .isEqualTo("bytes " + ends.get(0) + "-" + (ends.get(1) - 1) + "/" + size);
        });
    assertError("InvalidRange", () -> get("key", r -> r.range("bytes=" + size + "-")));
  }

  @Test
  void tagsAreSetWithTheObjectReplacedAndDeleted() {
    put("key", data(1, 10), r -> r.tagging("b=%C3%A9+1&a"));
    assertThat(tags()).containsExactly("a=", "b=é 1");
    s3.putObjectTagging(
        r ->
            r.bucket(BUCKET)
                .key("key")
                .tagging(tagging -> tagging.tagSet(Tag.builder().key("c").value("<d>").build())));
    assertThat(tags()).containsExactly("c=<d>");
    assertThat(get("key", r -> {}).response().tagCount()).isEqualTo(1);
    s3.deleteObjectTagging(r -> r.bucket(BUCKET).key("key"));
    assertThat(tags()).isEmpty();
    assertError("InvalidTag", () -> put("key", data(1, 10), r -> r.tagging("a=1&a=2")));
  }

  @Test
  void etagChecksumAndDateOutlastDeduplication() {
    byte[] bytes = data(1, 2 * MIB);
    IntStream.range(0, 6).forEach(n -> put("key" + n, bytes));
    Supplier<List<List<Object>>> facts =
        () ->
            keys().stream()
                .map(this::head)
                .map(
                    head -> List.<Object>of(head.eTag(), head.checksumCRC32(), head.lastModified()))
                .toList();
    List<List<Object>> before = facts.get();

    assertThat(server.admin().run().total().extentsMoved()).isPositive();
    awaitStoredBytes(bytes.length);

    assertThat(facts.get()).isEqualTo(before);
    assertThat(s3.listObjectsV2(r -> r.bucket(BUCKET)).contents())
        .allSatisfy(
            listed -> {
              assertThat(listed.lastModified()).isEqualTo(head(listed.key()).lastModified());
              assertThat(get(listed.key())).isEqualTo(bytes);
            });
  }

  @Test
  void objectThatOptsOutIsNeverDeduplicated() {
    byte[] bytes = data(1, MIB);
    put("usual", bytes);
    put(
        "apart",
        bytes,
        r -> r.overrideConfiguration(settings -> settings.putHeader("x-onefold-dedup", "off")));
    dedupAndReclaim();
    awaitStoredBytes(2 * MIB);
    assertThat(get("apart")).isEqualTo(bytes);
  }

  private List<String> tags() {
    return s3.getObjectTagging(r -> r.bucket(BUCKET).key("key")).tagSet().stream()
        .map(tag -> tag.key() + "=" + tag.value())
        .toList();
  }
}
