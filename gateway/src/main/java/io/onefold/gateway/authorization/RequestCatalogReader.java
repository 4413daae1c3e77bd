package io.onefold.gateway.authorization;

import io.onefold.core.access.BucketAuthorizer;
import io.onefold.core.catalog.BucketQuery;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ObjectQuery;
import io.onefold.core.namespace.Bucket;
import io.onefold.core.namespace.CorsRule;
import io.onefold.core.namespace.ObjectMetadata;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.ObjectVersion;
import io.onefold.core.namespace.ReadPlan;
import io.onefold.core.namespace.RequestedRange;
import io.onefold.core.namespace.VersionId;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Reads the catalog for one request, and asks for no bucket twice. Not thread-safe. */
public final class RequestCatalogReader {
  private final Catalog catalog;
  private final AccessRulesCache cache;
  private final Map<String, Bucket> buckets = new HashMap<>();
  private final Map<String, BucketAuthorizer> rules = new HashMap<>();

  public RequestCatalogReader(Catalog catalog, AccessRulesCache cache) {
    this.catalog = catalog;
    this.cache = cache;
  }

  /** Refused with {@code NO_SUCH_BUCKET}. */
  public Bucket bucket(String name) {
    return buckets.computeIfAbsent(name, absent -> catalog.query(new BucketQuery.GetBucket(name)));
  }

  /** Refused with {@code NO_SUCH_BUCKET}. */
  public BucketAuthorizer rules(String bucket) {
    return rules.computeIfAbsent(bucket, absent -> cache.rules(bucket, bucket(bucket).access()));
  }

  /** The bucket's CORS rules, of which a missing bucket has none. */
  public List<CorsRule> cors(String bucket) {
    return rulesIfPresent(bucket).map(BucketAuthorizer::cors).orElse(List.of());
  }

  /** Whether the request has seen that the bucket has CORS rules. Never queries the catalog. */
  public boolean sawCors(String bucket) {
    BucketAuthorizer seen = rules.get(bucket);
    return seen != null && !seen.cors().isEmpty();
  }

  Optional<BucketAuthorizer> rulesIfPresent(String bucket) {
    try {
      return Optional.of(rules(bucket));
    } catch (Refusal e) {
      if (e.reason() != RefusalReason.NO_SUCH_BUCKET) {
        throw e;
      }
      return Optional.empty();
    }
  }

  /** Reads an object, and with it the access settings of its bucket. */
  ReadPlan read(ObjectQuery.Read query) {
    ReadPlan plan = catalog.query(query);
    rules.put(query.name().bucket(), cache.rules(query.name().bucket(), plan.access()));
    return plan;
  }

  /** Returns empty for a missing bucket, key or version, and for a delete marker. */
  Optional<ObjectMetadata> metadata(ObjectName name, Optional<VersionId> version) {
    try {
      ObjectVersion found =
          catalog
              .query(new ObjectQuery.Read(name, version, new RequestedRange.Whole(), false))
              .version();
      return found.content().map(content -> found.metadata());
    } catch (Refusal e) {
      if (!isMissingObject(e) && e.reason() != RefusalReason.NO_SUCH_BUCKET) {
        throw e;
      }
      return Optional.empty();
    }
  }

  public static boolean isMissingObject(Refusal refusal) {
    return refusal.reason() == RefusalReason.NO_SUCH_KEY
        || refusal.reason() == RefusalReason.NO_SUCH_VERSION;
  }
}
