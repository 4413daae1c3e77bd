package io.onefold.admin.metrics;

import static java.util.stream.Collectors.toMap;

import io.micrometer.core.instrument.Tags;
import io.onefold.core.admin.BucketSpace;
import io.onefold.core.catalog.LifecycleQuery;
import io.onefold.core.namespace.BucketUsage;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.ToLongFunction;

/** Defines the gauges of the buckets' space and access, and of their lifecycle rules. */
final class BucketGauges {
  /** Bounds the catalog's work for a scrape. */
  static final int MAX_COUNTED = 100_000;

  private BucketGauges() {}

  static void addSpace(GaugeGroup<List<BucketUsage>> gauges) {
    gauges
        .addEach(
            "onefold.bucket.objects",
            "The bucket's objects, every version counted.",
            byBucket(BucketSpace::objects))
        .addEach(
            "onefold.bucket.logical.bytes",
            "The size of the bucket's objects.",
            byBucket(BucketSpace::logicalBytes))
        .addEach(
            "onefold.bucket.upload.bytes",
            "The parts of the bucket's unfinished uploads.",
            byBucket(BucketSpace::uploadBytes))
        .addEach(
            "onefold.bucket.quota.bytes",
            "The bucket's quota; 0 if it has none.",
            byBucket(BucketSpace::quotaBytes));
  }

  static void addPublic(GaugeGroup<List<BucketUsage>> gauges) {
    gauges.add(
        "onefold.public.buckets",
        "Buckets whose policy or ACL is public and in force.",
        buckets -> buckets.stream().filter(listed -> listed.bucket().access().isPublic()).count());
  }

  static void addLifecycle(GaugeGroup<LifecycleQuery.PendingWork> gauges) {
    gauges
        .add(
            "onefold.lifecycle.due",
            "Versions and uploads that are due, and not expired yet.",
            LifecycleQuery.PendingWork::due)
        .add(
            "onefold.lifecycle.reindexing.buckets",
            "Buckets whose changed lifecycle rules have not reached all their objects yet.",
            LifecycleQuery.PendingWork::reindexing);
  }

  private static Function<List<BucketUsage>, Map<Tags, ? extends Number>> byBucket(
      ToLongFunction<BucketSpace> figure) {
    return buckets ->
        buckets.stream()
            .map(BucketSpace::of)
            .collect(toMap(bucket -> Tags.of("bucket", bucket.name()), figure::applyAsLong));
  }
}
