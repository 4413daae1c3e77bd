package io.onefold.gateway.auth;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.security.GeneralSecurityException;
import java.security.InvalidKeyException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/** Remembers the keys that clients derive from their secrets for a day and a region. */
final class SigningKeyCache {
  private record Origin(String secret, String scope) {}

  private static final String HMAC = "HmacSHA256";
  private static final int MOST_KEYS = 1024;
  private static final int LONGEST_SCOPE = 128;

  private final Map<Origin, SecretKeySpec> keys = new ConcurrentHashMap<>();

  /** A new HMAC under that key. */
  Mac open(String secret, String scope) {
    try {
      Mac mac = Mac.getInstance(HMAC);
      Origin origin = new Origin(secret, scope);
      SecretKeySpec key = keys.get(origin);
      if (key == null) {
        key = derive(mac, origin);
        remember(origin, key);
      }
      mac.init(key);
      return mac;
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("every JDK has " + HMAC, e);
    }
  }

  private static SecretKeySpec derive(Mac mac, Origin origin) throws InvalidKeyException {
    SecretKeySpec key = new SecretKeySpec(("AWS4" + origin.secret()).getBytes(UTF_8), HMAC);
    for (String step : origin.scope().split("/", -1)) {
      mac.init(key);
      key = new SecretKeySpec(mac.doFinal(step.getBytes(UTF_8)), HMAC);
    }
    return key;
  }

  private void remember(Origin origin, SecretKeySpec key) {
    if (keys.size() >= MOST_KEYS) {
      keys.clear();
    }
    if (origin.scope().length() <= LONGEST_SCOPE) {
      keys.put(origin, key);
    }
  }
}
