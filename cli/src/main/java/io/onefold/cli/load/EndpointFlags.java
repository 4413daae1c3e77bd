package io.onefold.cli.load;

import io.onefold.cli.input.Environment;
import io.onefold.cli.input.EnvironmentSecretReader;
import io.onefold.cli.input.InputErrors;
import io.onefold.cli.input.UrlParser;
import io.onefold.loadgen.s3.MinimalS3Client;
import io.onefold.loadgen.s3.TargetBucket;
import io.onefold.server.Secret;
import java.util.Optional;
import picocli.CommandLine.Option;

/** Where {@code load} and {@code bench} send their requests, and with which keys. */
@SuppressWarnings("NullAway.Init") // Picocli sets every field that is required or has a default.
final class EndpointFlags {
  static final String KEYS =
      "%nKeys come from ONEFOLD_ACCESS_KEY and ONEFOLD_SECRET_KEY, or else from AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY. Without any, requests are not signed.";

  @Option(
      names = "--endpoint",
      paramLabel = "URL",
      required = true,
      description = "Any S3 endpoint, such as http://127.0.0.1:9000.")
  String endpoint;

  @Option(
      names = "--region",
      paramLabel = "NAME",
      defaultValue = MinimalS3Client.DEFAULT_REGION,
      description = "The region that requests are signed for.")
  String region;

  TargetBucket target(String bucket, Environment variables) {
    if (!bucket.matches("[A-Za-z0-9][A-Za-z0-9._-]{0,254}")) {
      throw InputErrors.invalid("--bucket: '%s' is not the name of a bucket", bucket);
    } else if (!region.matches("[A-Za-z0-9._-]{1,64}")) {
      throw InputErrors.invalid("--region: '%s' is not the name of a region", region);
    }
    Optional<TargetBucket.Keys> keys =
        keys(variables, Secret.ACCESS_KEY, Secret.SECRET_KEY, Optional.empty())
            .or(
                () ->
                    keys(
                        variables,
                        "AWS_ACCESS_KEY_ID",
                        "AWS_SECRET_ACCESS_KEY",
                        variables.get("AWS_SESSION_TOKEN")));
    return new TargetBucket(UrlParser.parse("--endpoint", endpoint, 9000), bucket, region, keys);
  }

  private static Optional<TargetBucket.Keys> keys(
      Environment variables, String accessName, String secretName, Optional<String> token) {
    return EnvironmentSecretReader.readPair(
        accessName,
        secretName,
        variables,
        (access, secret) -> new TargetBucket.Keys(access.text(), secret.text(), token));
  }
}
