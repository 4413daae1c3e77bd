package io.onefold.systemtest.harness;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URLEncoder;

/**
 * Sends unsigned S3 requests to a server without authentication. Each call fails the test unless it
 * succeeds; calls through {@link #http} do not.
 */
public record UnsignedS3Client(HttpTestClient http) {
  public static String path(String bucket, String key) {
    return "/" + bucket + "/" + URLEncoder.encode(key, UTF_8).replace("+", "%20");
  }

  public void makeBucket(String bucket) {
    http.send("PUT", "/" + bucket, "").ok();
  }

  public void put(String bucket, String key, byte[] content, String... headers) {
    http.send("PUT", path(bucket, key), content, headers).ok();
  }

  public byte[] get(String bucket, String key) {
    return http.get(path(bucket, key)).ok().bytes();
  }

  public void delete(String bucket, String key) {
    http.send("DELETE", path(bucket, key), "").ok();
  }
}
