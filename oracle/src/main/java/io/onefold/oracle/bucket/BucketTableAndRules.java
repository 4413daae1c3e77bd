package io.onefold.oracle.bucket;

import io.onefold.core.block.StoragePolicy;
import io.onefold.core.catalog.BucketChange;
import io.onefold.core.catalog.BucketQuery;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.namespace.Bucket;
import io.onefold.core.namespace.BucketUsage;
import io.onefold.core.namespace.LogicalUsage;
import io.onefold.core.namespace.ObjectLockSettings;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.rpc.Done;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.oracle.rules.CatalogRecounter;
import io.onefold.oracle.rules.CatalogRuleRegistry;
import io.onefold.oracle.rules.Transaction;
import java.util.Arrays;

/** Rules and tables for buckets and their usage counters. */
public final class BucketTableAndRules {
  private static final int MAX_BUCKETS = 10_000;

  /** By name. */
  private static final Table<Bucket> BUCKETS = new Table<>('b', Bucket.class);

  /** By name. Kept separate from the settings, because every write changes it. */
  private static final Table<LogicalUsage> USAGE = new Table<>('c', LogicalUsage.class);

  /** In a recount, the key of a usage counter is one of these prefixes, then the bucket's key. */
  private static final TableKey OBJECTS = TableKey.EMPTY.fixed(0, 1);

  private static final TableKey BYTES = TableKey.EMPTY.fixed(1, 1);
  private static final TableKey UPLOAD_BYTES = TableKey.EMPTY.fixed(2, 1);

  private BucketTableAndRules() {}

  public static void register(CatalogRuleRegistry rules) {
    registerCounts(rules.recounter());
    rules.onChange(BucketChange.Create.class, BucketTableAndRules::create);
    rules.onChange(BucketChange.SetPolicy.class, BucketTableAndRules::setPolicy);
    rules.onChange(BucketChange.SetVersioning.class, BucketTableAndRules::setVersioning);
    rules.onChange(
        BucketChange.SetTags.class,
        (tx, set) -> store(tx, require(tx.entries(), set.bucket()).withTags(set.tags())));
    rules.onQuery(BucketQuery.GetBucket.class, (view, get) -> require(view, get.bucket()));
    rules.onQuery(
        BucketQuery.ListBuckets.class,
        (view, list) ->
            BUCKETS.all(view).stream()
                .map(row -> new BucketUsage(row.value(), usage(view, row.key())))
                .toList());
    rules.onQuery(
        BucketQuery.Totals.class,
        (view, totals) ->
            USAGE.all(view).stream()
                .map(Table.Row::value)
                .reduce(LogicalUsage.NONE, LogicalUsage::plus));
  }

  private static void registerCounts(CatalogRecounter recounter) {
    recounter.onRow(
        USAGE,
        (row, usage, sums) -> {
          add(sums, row, -usage.objects(), -usage.logicalBytes());
          sums.add(USAGE, UPLOAD_BYTES.raw(row.bytes()), -usage.uploadBytes());
        });
    recounter.onError(USAGE, BucketTableAndRules::repairUsage);
  }

  /** Adds one object to a recount. */
  public static void countObject(String bucket, long size, CatalogRecounter.Sums sums) {
    add(sums, ObjectName.rowsOf(bucket), 1, size);
  }

  /** Adds the parts of one unfinished upload to a recount. */
  public static void countUpload(String bucket, long partBytes, CatalogRecounter.Sums sums) {
    sums.add(USAGE, UPLOAD_BYTES.raw(ObjectName.rowsOf(bucket).bytes()), partBytes);
  }

  private static void add(CatalogRecounter.Sums sums, TableKey row, long objects, long bytes) {
    sums.add(USAGE, OBJECTS.raw(row.bytes()), objects);
    sums.add(USAGE, BYTES.raw(row.bytes()), bytes);
  }

  private static boolean repairUsage(Transaction tx, TableKey count, long error) {
    TableKey row = TableKey.of(Arrays.copyOfRange(count.bytes(), 1, count.bytes().length));
    LogicalUsage usage =
        usage(tx.entries(), row)
            .plus(
                new LogicalUsage(
                    TableKey.startsWith(count.bytes(), OBJECTS.bytes()) ? error : 0,
                    TableKey.startsWith(count.bytes(), BYTES.bytes()) ? error : 0,
                    TableKey.startsWith(count.bytes(), UPLOAD_BYTES.bytes()) ? error : 0));
    if (usage.equals(LogicalUsage.NONE)) {
      USAGE.delete(tx.entries(), row);
    } else {
      USAGE.put(tx.entries(), row, usage);
    }
    return true;
  }

  public static Bucket require(KeyValueView view, String name) {
    return BUCKETS
        .get(view, ObjectName.rowsOf(name))
        .orElseThrow(
            () -> new Refusal(RefusalReason.NO_SUCH_BUCKET, "there is no bucket with that name"));
  }

  /** Adds to a bucket's counters; the figures may be negative. */
  public static void addUsage(Transaction tx, String name, LogicalUsage more) {
    TableKey row = ObjectName.rowsOf(name);
    USAGE.put(tx.entries(), row, usage(tx.entries(), row).plus(more));
  }

  /** Deletes the rows of an empty bucket. */
  public static void remove(Transaction tx, String name) {
    BUCKETS.delete(tx.entries(), ObjectName.rowsOf(name));
    USAGE.delete(tx.entries(), ObjectName.rowsOf(name));
  }

  static LogicalUsage usage(KeyValueView view, Bucket bucket) {
    return usage(view, ObjectName.rowsOf(bucket.name()));
  }

  private static LogicalUsage usage(KeyValueView view, TableKey row) {
    return USAGE.get(view, row).orElse(LogicalUsage.NONE);
  }

  private static Done create(Transaction tx, BucketChange.Create create) {
    if (BUCKETS.get(tx.entries(), ObjectName.rowsOf(create.bucket())).isPresent()) {
      throw new Refusal(RefusalReason.BUCKET_EXISTS, "the bucket exists");
    } else if (BUCKETS.all(tx.entries()).size() >= MAX_BUCKETS) {
      throw new Refusal(
          RefusalReason.TOO_MANY_BUCKETS,
          "there are " + MAX_BUCKETS + " buckets; delete one first");
    }
    Bucket bucket =
        Bucket.create(
                create.bucket(),
                tx.nowMillis(),
                create.ownScope(),
                create.location(),
                create.tags())
            .with(create.access());
    return store(
        tx,
        create.objectLock()
            ? bucket.with(Bucket.Versioning.ENABLED).with(ObjectLockSettings.WITHOUT_DEFAULT)
            : bucket);
  }

  private static Done setVersioning(Transaction tx, BucketChange.SetVersioning set) {
    Bucket bucket = require(tx.entries(), set.bucket());
    if (!set.enabled() && bucket.objectLock().isPresent()) {
      throw new Refusal(
          RefusalReason.INVALID_BUCKET_STATE,
          "the bucket has object lock, so its versioning cannot be suspended");
    }
    return store(
        tx, bucket.with(set.enabled() ? Bucket.Versioning.ENABLED : Bucket.Versioning.SUSPENDED));
  }

  private static StoragePolicy setPolicy(Transaction tx, BucketChange.SetPolicy set) {
    Bucket bucket = require(tx.entries(), set.bucket());
    StoragePolicy old = bucket.policy();
    StoragePolicy policy =
        new StoragePolicy(
            set.chunking().orElse(old.chunking()),
            set.compression().orElse(old.compression()),
            set.scope().orElse(old.scope()),
            set.deltas().orElse(old.deltas()),
            set.inline().orElse(old.inline()));
    store(tx, bucket.with(policy));
    return policy;
  }

  /** Writes a bucket's changed settings. */
  public static Done store(Transaction tx, Bucket bucket) {
    BUCKETS.put(tx.entries(), ObjectName.rowsOf(bucket.name()), bucket);
    return Done.DONE;
  }
}
