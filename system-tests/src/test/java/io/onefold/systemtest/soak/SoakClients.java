package io.onefold.systemtest.soak;

import static org.awaitility.Awaitility.await;

import io.onefold.systemtest.audit.ContentPool;
import io.onefold.systemtest.audit.EventCounts;
import io.onefold.systemtest.audit.OperationHistory;
import java.io.UncheckedIOException;
import java.net.URI;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.awscore.retry.AwsRetryStrategy;
import software.amazon.awssdk.core.ResponseBytes;
import software.amazon.awssdk.core.checksums.ResponseChecksumValidation;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.GetObjectResponse;
import software.amazon.awssdk.services.s3.model.MetadataDirective;
import software.amazon.awssdk.services.s3.model.NoSuchKeyException;
import software.amazon.awssdk.services.s3.model.S3Exception;

/**
 * Sends S3 requests through any gateway, and records each. Clients contend for a few keys. The
 * other keys are written once, so that no later write can hide the loss of an earlier one.
 */
final class SoakClients implements AutoCloseable {
  private record WriteOnceKey(String key, long content) {}

  private static final String BUCKET = "soak";
  private static final int CONTESTED_KEYS = 12;
  private static final Duration REQUEST_TIMEOUT = Duration.ofSeconds(15);

  private final OperationHistory history;
  private final ContentPool pool;
  private final EventCounts counts;
  private final List<S3Client> gateways;
  private final List<WriteOnceKey> writeOnceKeys = new CopyOnWriteArrayList<>();

  SoakClients(SoakCluster cluster, OperationHistory history, ContentPool pool, EventCounts counts) {
    this.history = history;
    this.pool = pool;
    this.counts = counts;
    gateways =
        IntStream.range(0, SoakCluster.SIZE)
            .mapToObj(process -> connect(cluster.s3(process)))
            .toList();
    gateways.get(0).createBucket(request -> request.bucket(BUCKET));
  }

  /** Sends one random request. It may fail, but it must not return wrong data. */
  void randomRequest(Random random) {
    S3Client s3 = gateways.get(random.nextInt(gateways.size()));
    String contested = "contested-" + random.nextInt(CONTESTED_KEYS);
    long write = history.now();
    try {
      switch (writeOnceKeys.isEmpty() ? 0 : random.nextInt(10)) {
        case 0 -> {
          put(s3, "kept-" + write, write);
          writeOnceKeys.add(new WriteOnceKey("kept-" + write, write));
        }
        case 1, 2 -> put(s3, contested, write);
        case 3 ->
            copy(s3, writeOnceKeys.get(random.nextInt(writeOnceKeys.size())), contested, write);
        case 4 -> history.write(contested, OperationHistory.ABSENT, () -> delete(s3, contested));
        case 5, 6 -> read(s3, writeOnceKeys.get(random.nextInt(writeOnceKeys.size())).key());
        default -> read(s3, contested);
      }
    } catch (S3Exception e) {
      counts.add("requests refused with " + e.statusCode(), 1);
    } catch (SdkException | UncheckedIOException e) {
      counts.add("requests without an answer", 1);
    }
  }

  void readAll() {
    history.keys().forEach(key -> retryUntilSuccess(() -> read(gateways.get(0), key)));
  }

  void deleteAll() {
    history.keys().forEach(key -> retryUntilSuccess(() -> delete(gateways.get(0), key)));
  }

  private static void retryUntilSuccess(Runnable request) {
    await()
        .atMost(Duration.ofMinutes(2))
        .pollDelay(Duration.ZERO)
        .pollInSameThread()
        .ignoreExceptionsInstanceOf(SdkException.class)
        .until(
            () -> {
              request.run();
              return true;
            });
  }

  private void put(S3Client s3, String key, long write) {
    history.write(
        key,
        write,
        () ->
            s3.putObject(
                request -> request.bucket(BUCKET).key(key).metadata(label(write, write)),
                RequestBody.fromBytes(pool.get(write))));
  }

  private void copy(S3Client s3, WriteOnceKey source, String key, long write) {
    history.write(
        key,
        write,
        () ->
            s3.copyObject(
                request ->
                    request
                        .sourceBucket(BUCKET)
                        .sourceKey(source.key())
                        .destinationBucket(BUCKET)
                        .destinationKey(key)
                        .metadataDirective(MetadataDirective.REPLACE)
                        .metadata(label(write, source.content()))));
  }

  private static void delete(S3Client s3, String key) {
    s3.deleteObject(request -> request.bucket(BUCKET).key(key));
  }

  private void read(S3Client s3, String key) {
    history.read(
        key,
        () -> {
          try {
            ResponseBytes<GetObjectResponse> object =
                s3.getObjectAsBytes(request -> request.bucket(BUCKET).key(key));
            Map<String, String> label = object.response().metadata();
            if (!Arrays.equals(
                object.asByteArrayUnsafe(), pool.get(Long.parseLong(label.get("content"))))) {
              throw new AssertionError(key + " has wrong bytes for " + label);
            }
            return Long.parseLong(label.get("write"));
          } catch (NoSuchKeyException e) {
            return OperationHistory.ABSENT;
          }
        });
  }

  private static Map<String, String> label(long write, long content) {
    return Map.of("write", Long.toString(write), "content", Long.toString(content));
  }

  /**
   * Disables retries, which could write twice, and checksums, which would hide wrong bytes as a
   * failure.
   */
  private static S3Client connect(URI endpoint) {
    return S3Client.builder()
        .endpointOverride(endpoint)
        .forcePathStyle(true)
        .region(Region.US_EAST_1)
        .credentialsProvider(
            () -> AwsBasicCredentials.create(SoakCluster.ACCESS_KEY, SoakCluster.SECRET_KEY))
        .responseChecksumValidation(ResponseChecksumValidation.WHEN_REQUIRED)
        .overrideConfiguration(
            settings ->
                settings
                    .retryStrategy(AwsRetryStrategy.doNotRetry())
                    .apiCallTimeout(REQUEST_TIMEOUT))
        .build();
  }

  @Override
  public void close() {
    gateways.forEach(S3Client::close);
  }
}
