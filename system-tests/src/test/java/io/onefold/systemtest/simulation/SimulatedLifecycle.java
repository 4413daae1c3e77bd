package io.onefold.systemtest.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.coordinator.lifecycle.LifecycleWorker;
import io.onefold.core.block.Chunking;
import io.onefold.core.block.DedupScope;
import io.onefold.core.catalog.BucketChange;
import io.onefold.core.catalog.LifecycleChange;
import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.catalog.ObjectQuery;
import io.onefold.core.lifecycle.LifecycleFilter;
import io.onefold.core.lifecycle.LifecycleRule;
import io.onefold.core.namespace.BucketAccess;
import io.onefold.core.namespace.ListingPage;
import io.onefold.core.namespace.ListingRange;
import io.onefold.core.namespace.ObjectLock;
import io.onefold.core.namespace.ObjectMetadata;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.ReadPlan;
import io.onefold.core.namespace.RequestedRange;
import io.onefold.core.namespace.VersionId;
import io.onefold.systemtest.audit.ContentPool;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;

/**
 * Uses a second bucket, which has object lock, a quota and changing lifecycle rules. Its objects
 * share blocks with the others, and expire when a host's clock jumps. A version under legal hold
 * must survive.
 */
final class SimulatedLifecycle {
  private static final String BUCKET = "expiring";
  private static final long QUOTA_BYTES = 2_000_000;
  private static final int KEYS = 3;

  private record HeldVersion(ObjectName name, VersionId id, long content) {}

  private final SimulatedCluster cluster;
  private final ContentPool pool;
  private final List<HeldVersion> held = new ArrayList<>();

  SimulatedLifecycle(SimulatedCluster cluster, ContentPool pool) {
    this.cluster = cluster;
    this.pool = pool;
    cluster.change(
        new BucketChange.Create(
            BUCKET, DedupScope.random(cluster.random), "", Map.of(), true, BucketAccess.PRIVATE));
    cluster.change(new BucketChange.SetQuota(BUCKET, QUOTA_BYTES));
    cluster.change(rules(""));
  }

  void randomStep(SimulatedProcess process) {
    Random random = cluster.random;
    switch (random.nextInt(6)) {
      case 0, 1, 2 ->
          put(
              process,
              new ObjectName(BUCKET, "key-" + random.nextInt(KEYS)),
              random.nextInt(100),
              random.nextInt(4) == 0);
      case 3 -> process.context.catalog().change(rules(random.nextBoolean() ? "" : "key-1"));
      default ->
          cluster.counts.add(
              "versions expired under faults", new LifecycleWorker(process.context).runPass());
    }
  }

  /** Call it when the faults have stopped. It leaves the bucket empty, by lifecycle rules alone. */
  void verify(SimulatedProcess process) {
    cluster.change(rules(""));
    assertThat(versions().stream().mapToLong(listed -> listed.version().size()).sum())
        .isLessThanOrEqualTo(QUOTA_BYTES);
    expireAll(process);
    new SimulatedCoordinator(process.context).release();
    for (HeldVersion version : held) {
      ReadPlan plan =
          cluster.query(
              new ObjectQuery.Read(
                  version.name(), Optional.of(version.id()), new RequestedRange.Whole(), true));
      assertThat(
              Arrays.mismatch(new SimulatedClient(process).read(plan), pool.get(version.content())))
          .as("first wrong byte of %s", version)
          .isEqualTo(-1);
      cluster.counts.add("held versions compared", 1);
    }
    versions().stream()
        .filter(listed -> !listed.version().isDeleteMarker())
        .forEach(
            listed ->
                cluster.change(
                    new ObjectChange.SetLegalHold(
                        new ObjectName(BUCKET, listed.key()),
                        Optional.of(listed.version().id()),
                        false)));
    expireAll(process);
    assertThat(versions()).isEmpty();
    cluster.catalogAudit().requireEmptyExpiryIndex();
  }

  /** An object becomes noncurrent, then goes, and then its delete marker does. */
  private void expireAll(SimulatedProcess process) {
    for (int round = 0; round < 4; round++) {
      cluster.scheduler.sleep(Duration.ofDays(2).toMillis());
      cluster.heartbeat();
      cluster.counts.add(
          "versions expired after the faults", new LifecycleWorker(process.context).runPass());
    }
  }

  private void put(SimulatedProcess process, ObjectName name, long content, boolean hold) {
    ObjectMetadata metadata = ObjectMetadata.NONE.with(ObjectLock.NONE.withLegalHold(hold));
    VersionId id =
        new SimulatedClient(process)
            .put(name, content, pool.get(content), SimulatedClient.plain(Chunking.CDC), metadata)
            .id();
    if (hold) {
      held.add(new HeldVersion(name, id, content));
    }
  }

  private List<ListingPage.OfVersion> versions() {
    return cluster
        .query(
            new ObjectQuery.ListVersions(
                new ListingRange(BUCKET, "", "", "", ListingRange.MAX_LIMIT), Optional.empty()))
        .only(ListingPage.OfVersion.class);
  }

  private static LifecycleChange.SetRules rules(String prefix) {
    LifecycleFilter filter =
        new LifecycleFilter(
            LifecycleFilter.Form.FILTER,
            Optional.of(prefix),
            Map.of(),
            Optional.empty(),
            Optional.empty());
    return new LifecycleChange.SetRules(
        BUCKET,
        List.of(
            new LifecycleRule(
                "all",
                true,
                filter,
                Optional.of(new LifecycleRule.OnDate(0)),
                Optional.of(new LifecycleRule.NoncurrentExpiration(1, 0)),
                Optional.empty())));
  }
}
