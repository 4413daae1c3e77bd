package io.onefold.systemtest.s3;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.onefold.systemtest.harness.ChildProcessServer;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.extension.ExtendWith;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.AwsCredentials;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.awscore.retry.AwsRetryStrategy;
import software.amazon.awssdk.core.ResponseBytes;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.S3ClientBuilder;
import software.amazon.awssdk.services.s3.model.ChecksumMode;
import software.amazon.awssdk.services.s3.model.CopyObjectRequest;
import software.amazon.awssdk.services.s3.model.CopyObjectResponse;
import software.amazon.awssdk.services.s3.model.GetObjectRequest;
import software.amazon.awssdk.services.s3.model.GetObjectResponse;
import software.amazon.awssdk.services.s3.model.HeadObjectResponse;
import software.amazon.awssdk.services.s3.model.ListObjectVersionsResponse;
import software.amazon.awssdk.services.s3.model.ObjectIdentifier;
import software.amazon.awssdk.services.s3.model.PutObjectRequest;
import software.amazon.awssdk.services.s3.model.PutObjectResponse;
import software.amazon.awssdk.services.s3.model.S3Exception;
import software.amazon.awssdk.services.s3.model.S3Object;

/** Gives each test a client and a bucket, and leaves the server empty after it. */
@ExtendWith(SharedServer.Resolver.class)
abstract class S3Fixture {
  static final int MIB = 1 << 20;
  static final String BUCKET = "bucket";
  static final AwsBasicCredentials ROOT =
      AwsBasicCredentials.create(SharedServer.ACCESS_KEY, SharedServer.SECRET_KEY);

  ChildProcessServer server;
  URI endpoint;
  S3Client s3;

  @BeforeEach
  final void connect(ChildProcessServer shared) {
    server = shared;
    endpoint = URI.create("http://127.0.0.1:" + server.ports().s3());
    s3 = client(endpoint, ROOT).build();
    s3.createBucket(r -> r.bucket(BUCKET));
  }

  @AfterEach
  final void deleteEverything() {
    try (S3Client root = s3) {
      for (String bucket :
          root.listBuckets().buckets().stream().map(listed -> listed.name()).toList()) {
        for (ListObjectVersionsResponse page :
            root.listObjectVersionsPaginator(r -> r.bucket(bucket))) {
          List<ObjectIdentifier> all =
              Stream.concat(
                      page.versions().stream()
                          .map(version -> id(version.key(), version.versionId())),
                      page.deleteMarkers().stream()
                          .map(marker -> id(marker.key(), marker.versionId())))
                  .toList();
          if (!all.isEmpty()) {
            root.deleteObjects(
                r ->
                    r.bucket(bucket)
                        .bypassGovernanceRetention(true)
                        .delete(delete -> delete.objects(all)));
          }
        }
        root.deleteBucket(r -> r.bucket(bucket));
      }
    }
  }

  /** The SDK's defaults, but for retries, which would hide faults. */
  static S3ClientBuilder client(URI endpoint, AwsCredentials credentials) {
    return S3Client.builder()
        .endpointOverride(endpoint)
        .region(Region.US_EAST_1)
        .credentialsProvider(StaticCredentialsProvider.create(credentials))
        .overrideConfiguration(settings -> settings.retryStrategy(AwsRetryStrategy.doNotRetry()));
  }

  static byte[] data(int seed, int length) {
    byte[] bytes = new byte[length];
    new Random(seed).nextBytes(bytes);
    return bytes;
  }

  static ObjectIdentifier id(String key, String version) {
    return ObjectIdentifier.builder().key(key).versionId(version).build();
  }

  static void assertError(String code, ThrowingCallable call) {
    assertThatThrownBy(call)
        .isInstanceOfSatisfying(
            S3Exception.class,
            e -> assertThat(e.awsErrorDetails().errorCode()).as("%s", e).isEqualTo(code));
  }

  static void assertStatus(int status, ThrowingCallable call) {
    assertThatThrownBy(call)
        .isInstanceOfSatisfying(
            S3Exception.class, e -> assertThat(e.statusCode()).isEqualTo(status));
  }

  final PutObjectResponse put(String key, byte[] bytes) {
    return put(key, bytes, r -> {});
  }

  final PutObjectResponse put(String key, byte[] bytes, Consumer<PutObjectRequest.Builder> more) {
    return s3.putObject(r -> more.accept(r.bucket(BUCKET).key(key)), RequestBody.fromBytes(bytes));
  }

  final byte[] get(String key) {
    return get(key, r -> {}).asByteArray();
  }

  final ResponseBytes<GetObjectResponse> get(String key, Consumer<GetObjectRequest.Builder> more) {
    return s3.getObjectAsBytes(r -> more.accept(r.bucket(BUCKET).key(key)));
  }

  final HeadObjectResponse head(String key) {
    return s3.headObject(r -> r.bucket(BUCKET).key(key).checksumMode(ChecksumMode.ENABLED));
  }

  final CopyObjectResponse copy(String from, String to, Consumer<CopyObjectRequest.Builder> more) {
    return s3.copyObject(
        r ->
            more.accept(
                r.sourceBucket(BUCKET)
                    .sourceKey(from)
                    .destinationBucket(BUCKET)
                    .destinationKey(to)));
  }

  final void delete(String key) {
    s3.deleteObject(r -> r.bucket(BUCKET).key(key));
  }

  final List<String> keys() {
    return s3.listObjectsV2Paginator(r -> r.bucket(BUCKET)).contents().stream()
        .map(S3Object::key)
        .toList();
  }

  /** Lets the cluster move and free all that it can, so that a fault in the counts loses data. */
  final void dedupAndReclaim() {
    server.admin().run();
    server.admin().reclaim();
  }

  /** Reclaims until the nodes hold exactly this much. */
  final void awaitStoredBytes(long expected) {
    await()
        .atMost(Duration.ofSeconds(90))
        .pollDelay(Duration.ZERO)
        .untilAsserted(
            () -> {
              server.admin().reclaim();
              assertThat(server.admin().stats().storedBytes()).isEqualTo(expected);
            });
  }

  /** Signs and sends a request that the SDK would not send, and returns the whole response. */
  final String exchange(String method, String target, String body, String... headers)
      throws IOException {
    try (RawS3Connection wire = wire()) {
      return wire.send(RawS3Connection.sign(method, endpoint + target, body, headers).whole());
    }
  }

  final RawS3Connection wire() throws IOException {
    return new RawS3Connection(server.ports().s3());
  }
}
