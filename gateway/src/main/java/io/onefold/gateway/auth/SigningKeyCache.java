package io.onefold.gateway.auth;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.onefold.core.encryption.Hmacs;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import javax.crypto.Mac;

/**
 * A bounded cache of Signature Version 4 signing keys, each derived from a secret, a date and a
 * region. Thread-safe.
 */
final class SigningKeyCache {
  private record CacheKey(String secret, String scope) {}

  private static final int MAX_KEYS = 1024;
  private static final int MAX_SCOPE_LENGTH = 128;

  private final Map<CacheKey, Mac> keys = new ConcurrentHashMap<>();

  /** Returns a new HMAC, initialized with the signing key for this secret and scope. */
  Mac newMac(String secret, String scope) {
    CacheKey cacheKey = new CacheKey(secret, scope);
    Mac key = keys.get(cacheKey);
    if (key == null) {
      key = derive(cacheKey);
      put(cacheKey, key);
    }
    return Hmacs.copy(key);
  }

  private static Mac derive(CacheKey cacheKey) {
    Mac key = Hmacs.sha256(("AWS4" + cacheKey.secret()).getBytes(UTF_8));
    for (String step : cacheKey.scope().split("/", -1)) {
      key = Hmacs.sha256(key.doFinal(step.getBytes(UTF_8)));
    }
    return key;
  }

  private void put(CacheKey cacheKey, Mac key) {
    if (keys.size() >= MAX_KEYS) {
      keys.clear();
    }
    if (cacheKey.scope().length() <= MAX_SCOPE_LENGTH) {
      keys.put(cacheKey, key);
    }
  }
}
