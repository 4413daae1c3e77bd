package io.onefold.systemtest.s3;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.onefold.gateway.protocol.PercentEncoding;
import java.security.GeneralSecurityException;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Base64;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.Map;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/**
 * Signs forms with Signature V4 and URLs with Signature V2, which the Java SDK cannot. It uses the
 * root key.
 */
final class BrowserSigner {
  private BrowserSigner() {}

  /**
   * Returns the signature's fields for a policy with these conditions, which have {@code '} for
   * {@code "}.
   */
  static Map<String, String> signForm(Duration lifetime, String conditions) {
    String time =
        DateTimeFormatter.ofPattern("uuuuMMdd'T'HHmmss'Z'")
            .withZone(ZoneOffset.UTC)
            .format(Instant.now());
    String scope = time.substring(0, 8) + "/us-east-1/s3/aws4_request";
    Map<String, String> fields = new LinkedHashMap<>();
    fields.put("X-Amz-Algorithm", "AWS4-HMAC-SHA256");
    fields.put("X-Amz-Credential", SharedServer.ACCESS_KEY + "/" + scope);
    fields.put("X-Amz-Date", time);
    StringBuilder all = new StringBuilder(conditions);
    fields.forEach((name, value) -> all.append(",{'%s':'%s'}".formatted(name, value)));
    String json =
        "{'expiration':'%s','conditions':[%s]}".formatted(Instant.now().plus(lifetime), all);
    String policy = Base64.getEncoder().encodeToString(json.replace('\'', '"').getBytes(UTF_8));
    byte[] key = ("AWS4" + SharedServer.SECRET_KEY).getBytes(UTF_8);
    for (String step : scope.split("/", -1)) {
      key = hmac("HmacSHA256", key, step);
    }
    fields.put("Policy", policy);
    fields.put("X-Amz-Signature", HexFormat.of().formatHex(hmac("HmacSHA256", key, policy)));
    return fields;
  }

  /** Returns the query that presigns a request without headers. */
  static String signQuery(String method, String resource, Duration lifetime) {
    long expires = Instant.now().plus(lifetime).getEpochSecond();
    byte[] signature =
        hmac(
            "HmacSHA1",
            SharedServer.SECRET_KEY.getBytes(UTF_8),
            method + "\n\n\n" + expires + "\n" + resource);
    return "?AWSAccessKeyId=%s&Expires=%d&Signature=%s"
        .formatted(
            SharedServer.ACCESS_KEY,
            expires,
            PercentEncoding.encode(Base64.getEncoder().encodeToString(signature)));
  }

  private static byte[] hmac(String algorithm, byte[] key, String text) {
    try {
      Mac mac = Mac.getInstance(algorithm);
      mac.init(new SecretKeySpec(key, algorithm));
      return mac.doFinal(text.getBytes(UTF_8));
    } catch (GeneralSecurityException e) {
      throw new AssertionError(e);
    }
  }
}
