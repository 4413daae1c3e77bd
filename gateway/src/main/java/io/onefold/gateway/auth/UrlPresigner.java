package io.onefold.gateway.auth;

import io.onefold.core.namespace.AccessKey;
import io.onefold.core.namespace.ObjectName;
import io.onefold.gateway.protocol.PercentEncoding;
import io.onefold.gateway.protocol.S3Dates;
import io.onefold.gateway.protocol.S3Request;
import java.net.URI;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** Makes presigned download URLs of Signature Version 4, for browsers to open. Thread-safe. */
public final class UrlPresigner {
  private static final String REGION = "us-east-1";

  private final SigningKeyCache signingKeys = new SigningKeyCache();
  private final Clock clock;

  public UrlPresigner(Clock clock) {
    this.clock = clock;
  }

  /**
   * Returns a URL in path style that downloads an object as an attachment.
   *
   * @param endpoint a scheme and an authority
   * @param key empty for a server without keys; the URL then has no signature
   */
  public String download(
      URI endpoint,
      ObjectName name,
      Optional<String> versionId,
      Optional<AccessKey> key,
      Duration lifetime) {
    String host = hostHeader(endpoint);
    String path = path(name);
    String query =
        "response-content-disposition=attachment"
            + versionId.map(id -> "&versionId=" + PercentEncoding.encode(id)).orElse("");
    return endpoint.getScheme()
        + "://"
        + host
        + path
        + "?"
        + key.map(signer -> sign(host, path, query, signer, lifetime)).orElse(query);
  }

  private String sign(String host, String path, String query, AccessKey key, Duration lifetime) {
    Instant now = clock.instant();
    String time = S3Dates.compact(now);
    String scope = time.substring(0, time.indexOf('T')) + "/" + REGION + "/s3/aws4_request";
    String covered =
        String.join(
            "&",
            query,
            "X-Amz-Algorithm=" + SignatureV4Fields.ALGORITHM,
            "X-Amz-Credential=" + PercentEncoding.encode(key.id() + "/" + scope),
            "X-Amz-Date=" + time,
            "X-Amz-Expires=" + lifetime.toSeconds(),
            "X-Amz-SignedHeaders=host");
    S3Request request =
        S3Request.parse("GET", "/", covered, Map.of("host", host), Optional.empty());
    String signature =
        new SignatureV4Signer(signingKeys.newMac(key.secret(), scope), now, scope)
            .sign(
                SignatureV4Fields.ALGORITHM,
                CanonicalRequest.hash(request, path, List.of("host"), "UNSIGNED-PAYLOAD"));
    return covered + "&" + SignatureV4Fields.SIGNATURE_PARAMETER + "=" + signature;
  }

  /** The signature covers the host as a browser sends it: in lower case, without a default port. */
  private static String hostHeader(URI endpoint) {
    int usual = endpoint.getScheme().equals("https") ? 443 : 80;
    int port = endpoint.getPort();
    return endpoint.getHost().toLowerCase(Locale.ROOT)
        + (port < 0 || port == usual ? "" : ":" + port);
  }

  /** A client resolves the segments {@code .} and {@code ..}, so a path with one has no slashes. */
  private static String path(ObjectName name) {
    String whole = name.bucket() + "/" + name.key();
    boolean hasDots = Stream.of(whole.split("/", -1)).anyMatch(each -> each.matches("\\.\\.?"));
    return "/" + (hasDots ? PercentEncoding.encode(whole) : PercentEncoding.encodePath(whole));
  }
}
