package io.onefold.gateway.auth;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import io.onefold.gateway.protocol.Digests;
import io.onefold.gateway.protocol.PercentEncoding;
import io.onefold.gateway.protocol.S3Request;
import java.security.MessageDigest;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

/**
 * Builds the canonical request of Signature Version 4, which is the text that a signature covers.
 */
final class CanonicalRequest {
  private static final Pattern SPACES = Pattern.compile("[ \\t]+");

  private CanonicalRequest() {}

  /** Returns the SHA-256 of the canonical request, in hex. */
  static String hash(
      S3Request request, String path, List<String> signedHeaders, String payloadHash) {
    StringBuilder headers = new StringBuilder();
    for (String name : signedHeaders) {
      String value = request.sentHeaders().getOrDefault(name, "");
      headers.append(name).append(':').append(withSingleSpaces(value.trim())).append('\n');
    }
    MessageDigest digest = Digests.sha256();
    digest.update(String.join("\n", request.method(), path, query(request), "").getBytes(UTF_8));
    digest.update(
        String.join("\n", headers, String.join(";", signedHeaders), payloadHash)
            .getBytes(ISO_8859_1));
    return Digests.hex(digest.digest());
  }

  private static String withSingleSpaces(String value) {
    return value.contains("  ") || value.contains("\t")
        ? SPACES.matcher(value).replaceAll(" ")
        : value;
  }

  private static String query(S3Request request) {
    if (request.query().isEmpty()) {
      return "";
    }
    return request.query().stream()
        .filter(pair -> !pair.getKey().equals(SignatureV4Fields.SIGNATURE_PARAMETER))
        .map(
            pair ->
                Map.entry(
                    PercentEncoding.encode(pair.getKey()), PercentEncoding.encode(pair.getValue())))
        .sorted(
            Map.Entry.<String, String>comparingByKey().thenComparing(Map.Entry.comparingByValue()))
        .map(pair -> pair.getKey() + "=" + pair.getValue())
        .collect(joining("&"));
  }
}
