package io.onefold.systemtest.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.systemtest.harness.HttpTestClient;
import java.util.Map;
import java.util.Random;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.s3.S3Client;

/** Uses a deployment as a client with its root keys would. */
final class SignedS3Client {
  static final String ACCESS_KEY = "root";
  static final String SECRET_KEY = "the-secret-of-a-test";

  private SignedS3Client() {}

  static void roundTrip(int port) {
    roundTrip(port, SECRET_KEY);
  }

  static void roundTrip(int port, String secretKey) {
    byte[] content = new byte[1 << 20];
    new Random(1).nextBytes(content);
    HttpTestClient http = new HttpTestClient(port, Map.of());
    try (S3Client s3 =
        S3Client.builder()
            .endpointOverride(http.uri(""))
            .forcePathStyle(true)
            .region(Region.US_EAST_1)
            .credentialsProvider(() -> AwsBasicCredentials.create(ACCESS_KEY, secretKey))
            .build()) {
      s3.createBucket(request -> request.bucket("photos"));
      s3.putObject(request -> request.bucket("photos").key("cat"), RequestBody.fromBytes(content));

      assertThat(s3.getObjectAsBytes(request -> request.bucket("photos").key("cat")).asByteArray())
          .isEqualTo(content);
      assertThat(http.get("/photos/cat").status()).isEqualTo(403);
    }
  }
}
