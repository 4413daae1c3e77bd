package io.onefold.loadgen.s3;

import java.util.Map;
import java.util.Optional;
import org.apache.hc.core5.http.ClassicHttpRequest;
import org.apache.hc.core5.http.HttpHost;
import org.apache.hc.core5.http.message.BasicClassicHttpRequest;
import software.amazon.awssdk.http.SdkHttpMethod;
import software.amazon.awssdk.http.SdkHttpRequest;
import software.amazon.awssdk.http.auth.aws.signer.AwsV4HttpSigner;
import software.amazon.awssdk.identity.spi.AwsCredentialsIdentity;
import software.amazon.awssdk.identity.spi.AwsSessionCredentialsIdentity;
import software.amazon.awssdk.utils.http.SdkHttpUtils;

/** Builds requests for a bucket, signed with Signature Version 4 if there are keys. Thread-safe. */
final class S3RequestFactory {
  private final AwsV4HttpSigner signer = AwsV4HttpSigner.create();
  private final TargetBucket target;
  private final HttpHost host;
  private final String bucketPath;
  private final Optional<AwsCredentialsIdentity> identity;

  S3RequestFactory(TargetBucket target) {
    this.target = target;
    host = HttpHost.create(target.endpoint());
    bucketPath = target.endpoint().getRawPath() + "/" + SdkHttpUtils.urlEncode(target.bucket());
    identity = target.keys().map(S3RequestFactory::identity);
  }

  HttpHost host() {
    return host;
  }

  /** The key is empty for the bucket itself. */
  ClassicHttpRequest request(String method, String key, Map<String, String> query) {
    String path =
        key.isEmpty() ? bucketPath : bucketPath + "/" + SdkHttpUtils.urlEncodeIgnoreSlashes(key);
    SdkHttpRequest.Builder builder =
        SdkHttpRequest.builder()
            .method(SdkHttpMethod.valueOf(method))
            .protocol(host.getSchemeName())
            .host(target.endpoint().getHost())
            .port(host.getPort())
            .encodedPath(path);
    query.forEach(builder::putRawQueryParameter);
    SdkHttpRequest plain = builder.build();
    ClassicHttpRequest request =
        new BasicClassicHttpRequest(
            method, host, path + plain.encodedQueryParameters().map(text -> "?" + text).orElse(""));
    identity.ifPresent(
        credentials ->
            sign(plain, credentials)
                .forEachHeader((name, values) -> request.setHeader(name, values.get(0))));
    return request;
  }

  private SdkHttpRequest sign(SdkHttpRequest plain, AwsCredentialsIdentity credentials) {
    return signer
        .sign(
            signing ->
                signing
                    .identity(credentials)
                    .request(plain)
                    .putProperty(AwsV4HttpSigner.SERVICE_SIGNING_NAME, "s3")
                    .putProperty(AwsV4HttpSigner.REGION_NAME, target.region())
                    .putProperty(AwsV4HttpSigner.DOUBLE_URL_ENCODE, false)
                    .putProperty(AwsV4HttpSigner.NORMALIZE_PATH, false)
                    .putProperty(AwsV4HttpSigner.PAYLOAD_SIGNING_ENABLED, false))
        .request();
  }

  private static AwsCredentialsIdentity identity(TargetBucket.Keys keys) {
    return keys.sessionToken().isPresent()
        ? AwsSessionCredentialsIdentity.create(
            keys.access(), keys.secret(), keys.sessionToken().get())
        : AwsCredentialsIdentity.create(keys.access(), keys.secret());
  }
}
