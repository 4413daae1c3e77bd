package io.onefold.systemtest.s3;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.core.ResponseBytes;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.model.ChecksumAlgorithm;
import software.amazon.awssdk.services.s3.model.ChecksumType;
import software.amazon.awssdk.services.s3.model.CompleteMultipartUploadResponse;
import software.amazon.awssdk.services.s3.model.CompletedPart;
import software.amazon.awssdk.services.s3.model.CopyPartResult;
import software.amazon.awssdk.services.s3.model.CreateMultipartUploadRequest;
import software.amazon.awssdk.services.s3.model.GetObjectResponse;
import software.amazon.awssdk.services.s3.model.MultipartUpload;
import software.amazon.awssdk.services.s3.model.NoSuchUploadException;
import software.amazon.awssdk.services.s3.model.ObjectAttributes;
import software.amazon.awssdk.services.s3.model.ObjectPart;
import software.amazon.awssdk.services.s3.model.UploadPartResponse;

class MultipartTest extends S3Fixture {
  private static final String KEY = "key";

  private final byte[] whole = data(1, 5 * MIB + 1000);
  private final byte[] first = Arrays.copyOf(whole, 5 * MIB);
  private final byte[] last = Arrays.copyOfRange(whole, 5 * MIB, whole.length);

  @Test
  void partNumberPastTheEndIsNotSatisfiable() throws IOException {
    String upload = start(r -> {});
    complete(upload, part(upload, 1, last));
    put("single", last);
    for (String key : List.of(KEY, "single")) {
      assertThat(exchange("GET", "/bucket/" + key + "?partNumber=2", ""))
          .startsWith("HTTP/1.1 416")
          .contains(
              "<Code>InvalidPartNumber</Code>", "<PartNumberRequested>2<", "<ActualPartCount>1<");
      assertStatus(416, () -> s3.headObject(r -> r.bucket(BUCKET).key(key).partNumber(2)));
    }
  }

  @Test
  void copyThatAsksForAChecksumGetsOneOfTheWholeObject() {
    String upload = start(r -> r.checksumAlgorithm(ChecksumAlgorithm.CRC32));
    complete(upload, part(upload, 1, last));
    copy(KEY, "copy", r -> r.checksumAlgorithm(ChecksumAlgorithm.CRC32));
    assertThat(head("copy").checksumType()).isEqualTo(ChecksumType.FULL_OBJECT);
    assertThat(head("copy").checksumCRC32()).isEqualTo(ChecksumsTest.crc32(last));
    assertThat(get("copy")).isEqualTo(last);
  }

  @Test
  void uploadIdMarkerWithoutAKeyMarkerIsIgnored() {
    String upload = start(r -> {});
    assertThat(s3.listMultipartUploads(r -> r.bucket(BUCKET).uploadIdMarker("any")).uploads())
        .map(MultipartUpload::uploadId)
        .containsExactly(upload);
  }

  @Test
  void partsMakeAnObjectWithS3sETagThatReadsByPartAndRange() throws NoSuchAlgorithmException {
    String upload = start(r -> r.contentType("a/b"));
    CompletedPart tail = part(upload, 7, last);
    String etag = complete(upload, part(upload, 3, first), tail).eTag();

    MessageDigest md5 = MessageDigest.getInstance("MD5");
    byte[] md5s = ByteBuffer.allocate(32).put(md5.digest(first)).put(md5.digest(last)).array();
    assertThat(etag).isEqualTo('"' + HexFormat.of().formatHex(md5.digest(md5s)) + "-2\"");
    assertThat(head(KEY).contentType()).isEqualTo("a/b");
    assertThat(get(KEY, r -> r.range("bytes=5242870-5242889")).asByteArray())
        .isEqualTo(Arrays.copyOfRange(whole, 5_242_870, 5_242_890));
    ResponseBytes<GetObjectResponse> second = get(KEY, r -> r.partNumber(2));
    assertThat(second.asByteArray()).isEqualTo(last);
    assertThat(second.response().partsCount()).isEqualTo(2);
    assertThat(
            s3.getObjectAttributes(
                    r -> r.bucket(BUCKET).key(KEY).objectAttributes(ObjectAttributes.OBJECT_PARTS))
                .objectParts()
                .parts())
        .map(ObjectPart::size)
        .containsExactly(5L * MIB, 1000L);

    copy(KEY, "copy", r -> {});
    delete(KEY);
    dedupAndReclaim();
    assertThat(get("copy")).isEqualTo(whole);
  }

  @Test
  void partSentTwiceCompleteSentTwiceAndALateAbortLoseAndLeakNothing() {
    String upload = start(r -> {});
    CompletedPart replaced = part(upload, 1, data(2, 5 * MIB));
    CompletedPart[] parts = {part(upload, 1, first), part(upload, 2, last)};
    part(upload, 3, data(3, 1000));
    assertError("InvalidPart", () -> complete(upload, replaced, parts[1]));

    assertThat(complete(upload, parts).eTag()).isEqualTo(complete(upload, parts).eTag());
    assertError("NoSuchUpload", () -> complete(upload, parts[0]));
    assertError("NoSuchUpload", () -> abort(upload));
    assertError("NoSuchUpload", () -> part(upload, 2, first));

    dedupAndReclaim();
    awaitStoredBytes(whole.length);
    assertThat(get(KEY)).isEqualTo(whole);
  }

  @Test
  void abortDuringCompleteLeavesTheWholeObjectOrNothing() {
    List<String> completed = new ArrayList<>();
    for (int round = 0; round < 12; round++) {
      String upload = start(r -> {});
      CompletedPart part = part(upload, 1, last);
      // An abort is the shorter request, so in half the rounds it reads first.
      boolean late = round % 2 == 0;
      CompletableFuture<Boolean> aborted =
          CompletableFuture.supplyAsync(
              () ->
                  wins(
                      () -> {
                        if (late) {
                          keys();
                        }
                        abort(upload);
                      }));
      boolean won = wins(() -> complete(upload, part));
      assertThat(aborted.join()).isNotEqualTo(won);
      if (won) {
        completed.add("round" + round);
        copy(KEY, "round" + round, r -> {});
        delete(KEY);
      }
    }
    dedupAndReclaim();
    assertThat(keys())
        .containsExactlyInAnyOrderElementsOf(completed)
        .allSatisfy(key -> assertThat(get(key)).isEqualTo(last));
    completed.forEach(this::delete);
    awaitStoredBytes(0);
  }

  @Test
  void badListsOfPartsAreRefusedAndTheUploadGoesOn() {
    String upload = start(r -> {});
    CompletedPart one = part(upload, 1, last);
    CompletedPart two = part(upload, 10_000, last);
    assertError("InvalidArgument", () -> part(upload, 10_001, last));
    assertError("InvalidPartOrder", () -> complete(upload, two, one));
    assertError("EntityTooSmall", () -> complete(upload, one, two));
    assertError("MalformedXML", () -> complete(upload));
    complete(upload, two);
    assertThat(get(KEY)).isEqualTo(last);
  }

  @Test
  void uploadsAndPartsAreListedInPages() {
    List<String> uploads = List.of(start(r -> r.key("a")), start(r -> {}), start(r -> {}));
    IntStream.of(2, 1, 300).forEach(number -> part(uploads.get(1), number, last));
    assertThat(s3.listMultipartUploadsPaginator(r -> r.bucket(BUCKET).maxUploads(1)).uploads())
        .map(MultipartUpload::uploadId)
        .isEqualTo(uploads);
    assertThat(
            s3.listPartsPaginator(
                    r -> r.bucket(BUCKET).key(KEY).uploadId(uploads.get(1)).maxParts(2))
                .parts())
        .map(part -> part.partNumber())
        .containsExactly(1, 2, 300);
    assertThat(keys()).isEmpty();
  }

  @Test
  void copiedPartsGiveTheChecksumOfTheWhole() {
    put("source", whole);
    String upload =
        start(
            r ->
                r.checksumAlgorithm(ChecksumAlgorithm.CRC32)
                    .checksumType(ChecksumType.FULL_OBJECT));
    assertError("InvalidArgument", () -> copyPart(upload, 1, "bytes=0-" + whole.length));
    complete(
        upload,
        copyPart(upload, 1, "bytes=0-5242879"),
        copyPart(upload, 2, "bytes=5242880-5243879"));
    delete("source");

    dedupAndReclaim();

    assertThat(head(KEY).checksumCRC32()).isEqualTo(ChecksumsTest.crc32(whole));
    assertThat(get(KEY)).isEqualTo(whole);
  }

  @Test
  void compositeChecksumIsOverThoseOfTheParts() {
    String upload = start(r -> r.checksumAlgorithm(ChecksumAlgorithm.CRC32));
    CompletedPart part = part(upload, 1, last);
    assertError(
        "InvalidPart",
        () -> complete(upload, part.copy(changed -> changed.checksumCRC32("AAAAAA=="))));
    assertThat(complete(upload, part).checksumCRC32())
        .isEqualTo(
            ChecksumsTest.crc32(Base64.getDecoder().decode(ChecksumsTest.crc32(last))) + "-1");
  }

  private static boolean wins(Runnable end) {
    try {
      end.run();
      return true;
    } catch (NoSuchUploadException e) {
      return false;
    }
  }

  private String start(Consumer<CreateMultipartUploadRequest.Builder> more) {
    return s3.createMultipartUpload(r -> more.accept(r.bucket(BUCKET).key(KEY))).uploadId();
  }

  private CompletedPart part(String upload, int number, byte[] bytes) {
    UploadPartResponse stored =
        s3.uploadPart(
            r -> r.bucket(BUCKET).key(KEY).uploadId(upload).partNumber(number),
            RequestBody.fromBytes(bytes));
    return CompletedPart.builder()
        .partNumber(number)
        .eTag(stored.eTag())
        .checksumCRC32(stored.checksumCRC32())
        .build();
  }

  private CompletedPart copyPart(String upload, int number, String range) {
    CopyPartResult stored =
        s3.uploadPartCopy(
                r ->
                    r.sourceBucket(BUCKET)
                        .sourceKey("source")
                        .copySourceRange(range)
                        .destinationBucket(BUCKET)
                        .destinationKey(KEY)
                        .uploadId(upload)
                        .partNumber(number))
            .copyPartResult();
    return CompletedPart.builder().partNumber(number).eTag(stored.eTag()).build();
  }

  private CompleteMultipartUploadResponse complete(String upload, CompletedPart... parts) {
    return s3.completeMultipartUpload(
        r -> r.bucket(BUCKET).key(KEY).uploadId(upload).multipartUpload(list -> list.parts(parts)));
  }

  private void abort(String upload) {
    s3.abortMultipartUpload(r -> r.bucket(BUCKET).key(KEY).uploadId(upload));
  }
}
