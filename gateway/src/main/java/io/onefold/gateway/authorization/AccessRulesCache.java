package io.onefold.gateway.authorization;

import io.onefold.core.access.BucketAuthorizer;
import io.onefold.core.catalog.BucketQuery;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.codec.Codecs;
import io.onefold.core.namespace.AccessConfiguration;
import io.onefold.core.namespace.BucketAccess;
import java.util.Iterator;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Keeps buckets' parsed policies and CORS rules. An entry serves only a request whose own catalog
 * read names the same documents, so it is never stale. Thread-safe.
 */
public final class AccessRulesCache {
  private record Entry(BucketAuthorizer rules, int storedBytes) {}

  private static final int MAX_STORED_BYTES = 8 << 20;

  private final Catalog catalog;
  private final Map<String, Entry> byBucket = new ConcurrentHashMap<>();
  private long storedBytes;

  public AccessRulesCache(Catalog catalog) {
    this.catalog = catalog;
  }

  /**
   * Returns the rules for these settings, or for newer ones. Queries the catalog only after a
   * change.
   */
  BucketAuthorizer rules(String bucket, BucketAccess access) {
    if (access.policy().isEmpty() && access.cors().isEmpty()) {
      return BucketAuthorizer.withoutDocuments(access);
    }
    Entry cached = byBucket.get(bucket);
    if (cached != null && cached.rules().access().equals(access)) {
      return cached.rules();
    }
    AccessConfiguration stored = catalog.query(new BucketQuery.GetAccess(bucket));
    BucketAuthorizer rules = BucketAuthorizer.of(bucket, stored);
    put(bucket, new Entry(rules, Codecs.of(AccessConfiguration.class).encode(stored).length));
    return rules;
  }

  private synchronized void put(String bucket, Entry entry) {
    Iterator<Entry> others = byBucket.values().iterator();
    while (storedBytes + entry.storedBytes() > MAX_STORED_BYTES && others.hasNext()) {
      storedBytes -= others.next().storedBytes();
      others.remove();
    }
    Entry replaced = byBucket.put(bucket, entry);
    storedBytes += entry.storedBytes() - (replaced == null ? 0 : replaced.storedBytes());
  }
}
