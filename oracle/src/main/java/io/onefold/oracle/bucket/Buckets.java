package io.onefold.oracle.bucket;

import io.onefold.core.block.Policy;
import io.onefold.core.call.Done;
import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.core.catalog.BucketChange;
import io.onefold.core.catalog.NamespaceQuery;
import io.onefold.core.namespace.Bucket;
import io.onefold.core.namespace.BucketUsage;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.Usage;
import io.onefold.core.table.Key;
import io.onefold.core.table.Table;
import io.onefold.core.table.View;
import io.onefold.oracle.state.Recounter;
import io.onefold.oracle.state.Rules;
import io.onefold.oracle.state.Transaction;
import java.util.Arrays;

/** The tables of buckets and of what each holds. */
public final class Buckets {
  private static final int MAX_BUCKETS = 10_000;

  /** By name. */
  private static final Table<Bucket> BUCKETS = new Table<>('b', Bucket.class);

  /** By name. Apart from the settings, since every write changes it. */
  private static final Table<Usage> USAGE = new Table<>('c', Usage.class);

  /** A recount names each of a bucket's two counts by one of these, then the bucket's key. */
  private static final Key OBJECTS = Key.EMPTY.fixed(0, 1);

  private static final Key BYTES = Key.EMPTY.fixed(1, 1);

  private Buckets() {}

  public static void register(Rules rules) {
    rules.onChange(BucketChange.Create.class, Buckets::create);
    rules.onChange(BucketChange.SetPolicy.class, Buckets::setPolicy);
    rules.onChange(
        BucketChange.SetVersioning.class,
        (tx, set) ->
            store(
                tx,
                require(tx.entries(), set.bucket())
                    .with(
                        set.enabled() ? Bucket.Versioning.ENABLED : Bucket.Versioning.SUSPENDED)));
    rules.onChange(
        BucketChange.SetTags.class,
        (tx, set) -> store(tx, require(tx.entries(), set.bucket()).withTags(set.tags())));
    rules.onQuery(NamespaceQuery.GetBucket.class, (view, get) -> require(view, get.bucket()));
    rules.onQuery(
        NamespaceQuery.ListBuckets.class,
        (view, list) ->
            BUCKETS.all(view).stream()
                .map(row -> new BucketUsage(row.value(), usage(view, row.key())))
                .toList());
    rules.onQuery(
        NamespaceQuery.Totals.class,
        (view, totals) ->
            USAGE.all(view).stream().map(Table.Row::value).reduce(Usage.NONE, Usage::plus));
  }

  public static void registerCounts(Recounter recounter) {
    recounter.onRow(
        USAGE, (row, usage, sums) -> add(sums, row, -usage.objects(), -usage.logicalBytes()));
    recounter.onError(USAGE, Buckets::mendUsage);
  }

  /** Tells a recount of one object. */
  public static void countObject(String bucket, long size, Recounter.Sums sums) {
    add(sums, ObjectName.rowsOf(bucket), 1, size);
  }

  private static void add(Recounter.Sums sums, Key row, long objects, long bytes) {
    sums.add(USAGE, OBJECTS.raw(row.bytes()), objects);
    sums.add(USAGE, BYTES.raw(row.bytes()), bytes);
  }

  private static boolean mendUsage(Transaction tx, Key count, long error) {
    Key row = Key.of(Arrays.copyOfRange(count.bytes(), 1, count.bytes().length));
    boolean objects = Key.startsWith(count.bytes(), OBJECTS.bytes());
    Usage usage =
        usage(tx.entries(), row).plus(objects ? new Usage(error, 0) : new Usage(0, error));
    if (usage.equals(Usage.NONE)) {
      USAGE.delete(tx.entries(), row);
    } else {
      USAGE.put(tx.entries(), row, usage);
    }
    return true;
  }

  public static Bucket require(View view, String name) {
    return BUCKETS
        .get(view, ObjectName.rowsOf(name))
        .orElseThrow(() -> new Refusal(Reason.NO_SUCH_BUCKET, "there is no bucket with that name"));
  }

  /** Adds to a bucket's counters; the figures may be negative. */
  public static void count(Transaction tx, String name, Usage more) {
    Key row = ObjectName.rowsOf(name);
    USAGE.put(tx.entries(), row, usage(tx.entries(), row).plus(more));
  }

  /** Forgets a bucket that holds nothing. */
  public static void remove(Transaction tx, String name) {
    BUCKETS.delete(tx.entries(), ObjectName.rowsOf(name));
    USAGE.delete(tx.entries(), ObjectName.rowsOf(name));
  }

  private static Usage usage(View view, Key row) {
    return USAGE.get(view, row).orElse(Usage.NONE);
  }

  private static Done create(Transaction tx, BucketChange.Create create) {
    if (BUCKETS.get(tx.entries(), ObjectName.rowsOf(create.bucket())).isPresent()) {
      throw new Refusal(Reason.BUCKET_EXISTS, "the bucket exists");
    } else if (BUCKETS.all(tx.entries()).size() >= MAX_BUCKETS) {
      throw new Refusal(
          Reason.TOO_MANY_BUCKETS, "there are " + MAX_BUCKETS + " buckets; delete one first");
    }
    return store(
        tx,
        new Bucket(
            create.bucket(),
            tx.nowMillis(),
            Bucket.Versioning.OFF,
            Policy.DEFAULT,
            create.ownScope(),
            create.location(),
            create.tags()));
  }

  private static Policy setPolicy(Transaction tx, BucketChange.SetPolicy set) {
    Bucket bucket = require(tx.entries(), set.bucket());
    Policy old = bucket.policy();
    Policy policy =
        new Policy(
            set.chunking().orElse(old.chunking()),
            set.compression().orElse(old.compression()),
            set.scope().orElse(old.scope()));
    store(tx, bucket.with(policy));
    return policy;
  }

  private static Done store(Transaction tx, Bucket bucket) {
    BUCKETS.put(tx.entries(), ObjectName.rowsOf(bucket.name()), bucket);
    return Done.DONE;
  }
}
