package io.onefold.systemtest.s3;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.services.s3.model.GetObjectRequest;
import software.amazon.awssdk.services.s3.model.PutObjectRequest;
import software.amazon.awssdk.services.s3.model.S3Exception;

class ConditionsTest extends S3Fixture {
  @Test
  void readsObeyETagsAndDates() {
    String etag = put("key", data(1, 10)).eTag();
    Instant modified = head("key").lastModified();

    assertStatus(304, () -> get("key", r -> r.ifNoneMatch("\"other\", " + etag)));
    assertStatus(304, () -> get("key", r -> r.ifModifiedSince(modified)));
    assertStatus(412, () -> get("key", r -> r.ifMatch("\"other\"")));
    assertStatus(412, () -> get("key", r -> r.ifUnmodifiedSince(modified.minusSeconds(1))));
    assertThat(
            get("key", r -> r.ifMatch(etag).ifUnmodifiedSince(modified.minusSeconds(1)))
                .asByteArray())
        .hasSize(10);
    assertThat(get("key", r -> r.ifNoneMatch("\"other\"").ifModifiedSince(modified)).asByteArray())
        .hasSize(10);
  }

  @Test
  void rangeOfAnObjectThatHasChangedGivesTheWhole() {
    String etag = put("key", data(1, 10)).eTag();
    Consumer<GetObjectRequest.Builder> resume =
        r ->
            r.range("bytes=6-")
                .overrideConfiguration(settings -> settings.putHeader("If-Range", etag));
    assertThat(get("key", resume).asByteArray()).hasSize(4);
    put("key", data(2, 10));
    assertThat(get("key", resume).asByteArray()).isEqualTo(data(2, 10));
  }

  @Test
  void exactlyOneOfManyConditionalWritersWins() throws InterruptedException {
    assertError("NoSuchKey", () -> put("key", data(0, 10), r -> r.ifMatch("*")));
    race(0, r -> r.ifNoneMatch("*"));
    String etag = head("key").eTag();
    race(100, r -> r.ifMatch(etag));
  }

  @Test
  void copiesAndDeletesObeyConditions() {
    String etag = put("key", data(1, 10)).eTag();
    assertStatus(412, () -> copy("key", "copy", r -> r.copySourceIfNoneMatch(etag)));
    copy("key", "copy", r -> r.copySourceIfMatch(etag).ifNoneMatch("*"));
    assertStatus(412, () -> copy("key", "copy", r -> r.ifNoneMatch("*")));
    assertStatus(
        412, () -> s3.deleteObject(r -> r.bucket(BUCKET).key("copy").ifMatch("\"other\"")));
    s3.deleteObject(r -> r.bucket(BUCKET).key("key").ifMatch(etag));
    assertThat(keys()).containsExactly("copy");
  }

  private void race(int firstSeed, Consumer<PutObjectRequest.Builder> condition)
      throws InterruptedException {
    Map<Integer, Integer> statuses = new ConcurrentHashMap<>();
    List<Thread> writers =
        IntStream.range(firstSeed, firstSeed + 8)
            .mapToObj(
                seed ->
                    new Thread(
                        () -> {
                          try {
                            statuses.put(
                                seed,
                                put("key", data(seed, 1000), condition)
                                    .sdkHttpResponse()
                                    .statusCode());
                          } catch (S3Exception e) {
                            statuses.put(seed, e.statusCode());
                          }
                        }))
            .toList();
    writers.forEach(Thread::start);
    for (Thread writer : writers) {
      writer.join();
    }
    assertThat(statuses.values()).hasSize(8).containsOnly(200, 412).containsOnlyOnce(200);
    statuses.values().removeIf(status -> status == 412);
    assertThat(get("key")).isEqualTo(data(statuses.keySet().iterator().next(), 1000));
  }
}
