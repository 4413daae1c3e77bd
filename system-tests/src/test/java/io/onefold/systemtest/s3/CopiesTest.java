package io.onefold.systemtest.s3;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.core.ResponseBytes;
import software.amazon.awssdk.services.s3.model.ChecksumAlgorithm;
import software.amazon.awssdk.services.s3.model.GetObjectResponse;
import software.amazon.awssdk.services.s3.model.MetadataDirective;

class CopiesTest extends S3Fixture {
  private final byte[] bytes = data(1, 3 * MIB);

  @Test
  void plusInTheSourceIsASpaceUnlessTheLiteralKeyExists() throws IOException {
    put("a b+c", data(1, 10));
    String header = "x-amz-copy-source";
    assertThat(exchange("PUT", "/bucket/copy", "", header, "bucket%2Fa+b%2Bc"))
        .startsWith("HTTP/1.1 200");
    assertThat(get("copy")).isEqualTo(data(1, 10));
    assertThat(exchange("PUT", "/bucket/copy", "", header, "bucket/a%2Bb%2Bc"))
        .contains("NoSuchKey");
    assertThat(exchange("PUT", "/bucket/a%20b%2Bc", "", header, "bucket/a+b%2Bc"))
        .contains("onto itself");
    String upload = s3.createMultipartUpload(r -> r.bucket(BUCKET).key("parts")).uploadId();
    assertThat(
            exchange(
                "PUT",
                "/bucket/parts?partNumber=1&uploadId=" + upload,
                "",
                header,
                "bucket/a+b%2Bc?versionId=null"))
        .startsWith("HTTP/1.1 200");

    put("a+b+c", data(2, 10));
    assertThat(exchange("PUT", "/bucket/copy", "", header, "bucket/a+b%2Bc"))
        .startsWith("HTTP/1.1 200");
    assertThat(get("copy")).isEqualTo(data(2, 10));
    assertThat(
            exchange(
                "PUT",
                "/bucket/copy",
                "",
                header,
                "bucket/a+b%2Bc",
                header + "-if-match",
                head("a b+c").eTag()))
        .contains("PreconditionFailed");
  }

  @Test
  void badlyEncodedSourceIsAnInvalidArgument() throws IOException {
    assertThat(exchange("PUT", "/bucket/copy", "", "x-amz-copy-source", "bucket/100%"))
        .contains("<Code>InvalidArgument</Code>", "x-amz-copy-source");
  }

  @Test
  void copyOntoItselfReplacesTheMetadataAndKeepsTheBytes() {
    String etag = put("key", bytes, r -> r.metadata(Map.of("old", "1")).tagging("t=1")).eTag();
    assertError("InvalidRequest", () -> copy("key", "key", r -> {}));
    copy(
        "key",
        "key",
        r -> r.metadataDirective(MetadataDirective.REPLACE).metadata(Map.of("new", "2")));

    dedupAndReclaim();

    ResponseBytes<GetObjectResponse> read = get("key", r -> {});
    assertThat(read.asByteArray()).isEqualTo(bytes);
    assertThat(read.response().metadata()).isEqualTo(Map.of("new", "2"));
    assertThat(read.response().tagCount()).isEqualTo(1);
    assertThat(read.response().eTag()).isEqualTo(etag);
  }

  @Test
  void copyStoresNothingOutlivesItsSourceAndLeavesNothing() {
    awaitStoredBytes(0);
    // Bytes that are never deduplicated, so that only a shared manifest can save the space.
    server.admin().setPolicy(BUCKET, "chunking", "none");
    put("source", bytes, r -> r.contentType("a/b"));
    copy("source", "copy", r -> {});
    assertThat(server.admin().stats().storedBytes()).isEqualTo(bytes.length);

    delete("source");
    dedupAndReclaim();
    assertThat(get("copy")).isEqualTo(bytes);
    assertThat(head("copy").contentType()).isEqualTo("a/b");

    delete("copy");
    awaitStoredBytes(0);
    assertThat(server.admin().stats().diskBytes()).isLessThan(MIB);
  }

  @Test
  void copyIntoAnotherScopeSharesNothing() {
    s3.createBucket(r -> r.bucket("apart"));
    server.admin().setPolicy("apart", "scope", "bucket");
    put("key", bytes);
    copy("key", "key", r -> r.destinationBucket("apart"));

    dedupAndReclaim();
    awaitStoredBytes(2L * bytes.length);

    assertThat(get("key", r -> r.bucket("apart")).asByteArray()).isEqualTo(bytes);
  }

  @Test
  void copyCanGainAnotherChecksum() {
    put("key", "123456789".getBytes(UTF_8));
    copy("key", "key", r -> r.checksumAlgorithm(ChecksumAlgorithm.CRC32_C));
    assertThat(head("key").checksumCRC32C()).isEqualTo("4waSgw==");
    assertError("NoSuchKey", () -> copy("missing", "key", r -> {}));
  }

  @Test
  void copiesOfAKeyThatIsBeingOverwrittenAreWhole() throws InterruptedException {
    put("source", data(0, 1000));
    Thread writer =
        new Thread(() -> IntStream.range(1, 30).forEach(seed -> put("source", data(seed, 1000))));
    writer.start();
    IntStream.range(0, 30).forEach(n -> copy("source", "copy" + n, r -> {}));
    writer.join();

    dedupAndReclaim();

    List<byte[]> written = IntStream.range(0, 30).mapToObj(seed -> data(seed, 1000)).toList();
    assertThat(keys()).hasSize(31).allSatisfy(key -> assertThat(written).contains(get(key)));
  }
}
