package io.onefold.gateway.auth;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.security.GeneralSecurityException;
import java.security.InvalidKeyException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/**
 * A bounded cache of Signature Version 4 signing keys, each derived from a secret, a date and a
 * region. Thread-safe.
 */
final class SigningKeyCache {
  private record CacheKey(String secret, String scope) {}

  private static final String HMAC = "HmacSHA256";
  private static final int MAX_KEYS = 1024;
  private static final int MAX_SCOPE_LENGTH = 128;

  private final Map<CacheKey, SecretKeySpec> keys = new ConcurrentHashMap<>();

  /** Returns a new HMAC, initialized with the signing key for this secret and scope. */
  Mac newMac(String secret, String scope) {
    try {
      Mac mac = Mac.getInstance(HMAC);
      CacheKey cacheKey = new CacheKey(secret, scope);
      SecretKeySpec key = keys.get(cacheKey);
      if (key == null) {
        key = derive(mac, cacheKey);
        put(cacheKey, key);
      }
      mac.init(key);
      return mac;
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("every JDK has " + HMAC, e);
    }
  }

  private static SecretKeySpec derive(Mac mac, CacheKey cacheKey) throws InvalidKeyException {
    SecretKeySpec key = new SecretKeySpec(("AWS4" + cacheKey.secret()).getBytes(UTF_8), HMAC);
    for (String step : cacheKey.scope().split("/", -1)) {
      mac.init(key);
      key = new SecretKeySpec(mac.doFinal(step.getBytes(UTF_8)), HMAC);
    }
    return key;
  }

  private void put(CacheKey cacheKey, SecretKeySpec key) {
    if (keys.size() >= MAX_KEYS) {
      keys.clear();
    }
    if (cacheKey.scope().length() <= MAX_SCOPE_LENGTH) {
      keys.put(cacheKey, key);
    }
  }
}
