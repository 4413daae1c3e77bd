package io.onefold.oracle.bucket;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.catalog.BucketChange;
import io.onefold.core.catalog.BucketQuery;
import io.onefold.core.codec.Codecs;
import io.onefold.core.codec.Since;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.namespace.AccessConfiguration;
import io.onefold.core.namespace.AccessSettingUpdate;
import io.onefold.core.namespace.Bucket;
import io.onefold.core.namespace.BucketAccess;
import io.onefold.core.namespace.CannedAcl;
import io.onefold.core.namespace.CorsRule;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.oracle.rules.CatalogRuleRegistry;
import io.onefold.oracle.rules.Transaction;
import java.util.List;
import java.util.Optional;

/** Rules for a bucket's access settings, and the tables of its policy and its CORS rules. */
public final class BucketAccessRules {
  /** All of one bucket's CORS rules, in order. */
  @Since(2)
  record CorsRules(List<CorsRule> rules) {}

  /** By bucket. */
  private static final Table<String> POLICIES = new Table<>('d', String.class);

  /** By bucket. */
  private static final Table<CorsRules> CORS = new Table<>('e', CorsRules.class);

  private BucketAccessRules() {}

  public static void register(CatalogRuleRegistry rules) {
    rules.onChange(BucketChange.SetAccess.class, BucketAccessRules::set);
    rules.onQuery(BucketQuery.GetAccess.class, (view, get) -> get(view, get.bucket()));
  }

  /** Deletes the documents of a bucket that is being deleted. */
  public static void remove(Transaction tx, Bucket bucket) {
    if (bucket.access().policy().isPresent()) {
      POLICIES.delete(tx.entries(), ObjectName.rowsOf(bucket.name()));
    }
    if (bucket.access().cors().isPresent()) {
      CORS.delete(tx.entries(), ObjectName.rowsOf(bucket.name()));
    }
  }

  private static AccessConfiguration get(KeyValueView view, String bucket) {
    TableKey row = ObjectName.rowsOf(bucket);
    return new AccessConfiguration(
        BucketTableAndRules.require(view, bucket).access(),
        POLICIES.get(view, row),
        CORS.get(view, row).map(CorsRules::rules).orElse(List.of()));
  }

  private static AccessConfiguration set(Transaction tx, BucketChange.SetAccess set) {
    Bucket bucket = BucketTableAndRules.require(tx.entries(), set.bucket());
    TableKey row = ObjectName.rowsOf(bucket.name());
    BucketAccess old = bucket.access();
    Optional<CannedAcl> acl =
        find(set, AccessSettingUpdate.Acl.class).map(AccessSettingUpdate.Acl::acl);
    Optional<AccessSettingUpdate.Policy> policy = find(set, AccessSettingUpdate.Policy.class);
    BucketAccess changed =
        new BucketAccess(
            acl.orElse(old.acl()),
            find(set, AccessSettingUpdate.OwnershipControls.class)
                .map(AccessSettingUpdate.OwnershipControls::ownership)
                .orElse(old.ownership()),
            find(set, AccessSettingUpdate.BlockPublicAccess.class)
                .map(AccessSettingUpdate.BlockPublicAccess::block)
                .orElse(old.publicAccessBlock()),
            policy.map(given -> store(tx, POLICIES, row, given.text())).orElse(old.policy()),
            policy.map(AccessSettingUpdate.Policy::isPublic).orElse(old.publicPolicy()),
            find(set, AccessSettingUpdate.Cors.class)
                .map(given -> store(tx, CORS, row, stored(given)))
                .orElse(old.cors()));
    acl.ifPresent(changed::requireAccepts);
    if (changed.disablesAcls() && changed.acl() != CannedAcl.PRIVATE) {
      throw new Refusal(
          RefusalReason.ACL_IN_USE, "make the bucket's ACL private before turning ACLs off");
    } else if (policy.isPresent()
        && changed.publicPolicy()
        && changed.block().blockPublicPolicy()) {
      throw new Refusal(
          RefusalReason.PUBLIC_ACCESS_BLOCKED,
          "the bucket's public access block refuses a public policy");
    }
    BucketTableAndRules.store(tx, bucket.with(changed));
    return get(tx.entries(), bucket.name());
  }

  private static <S extends AccessSettingUpdate> Optional<S> find(
      BucketChange.SetAccess set, Class<S> kind) {
    return set.settings().stream().filter(kind::isInstance).map(kind::cast).findFirst();
  }

  private static Optional<CorsRules> stored(AccessSettingUpdate.Cors cors) {
    return cors.rules().isEmpty() ? Optional.empty() : Optional.of(new CorsRules(cors.rules()));
  }

  /** Stores or deletes a document, and returns the digest that names it. */
  private static <V> Optional<Fingerprint> store(
      Transaction tx, Table<V> table, TableKey row, Optional<V> document) {
    document.ifPresentOrElse(
        value -> table.put(tx.entries(), row, value), () -> table.delete(tx.entries(), row));
    return document.map(value -> Fingerprint.sha256(Codecs.of(table.type()).encode(value)));
  }
}
