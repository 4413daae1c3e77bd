package io.onefold.oracle.namespace;

import static io.onefold.oracle.namespace.NamespaceFixture.BUCKET;
import static io.onefold.oracle.namespace.NamespaceFixture.assertRefused;
import static io.onefold.oracle.namespace.NamespaceFixture.name;
import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.catalog.BucketChange;
import io.onefold.core.catalog.LifecycleChange;
import io.onefold.core.catalog.LifecycleQuery;
import io.onefold.core.catalog.UploadQuery;
import io.onefold.core.lifecycle.Expiry;
import io.onefold.core.lifecycle.LifecycleFilter;
import io.onefold.core.lifecycle.LifecycleRule;
import io.onefold.core.namespace.ObjectMetadata;
import io.onefold.core.namespace.UploadId;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.oracle.session.RestoreRules;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class LifecycleAndExpiryRulesTest {
  private static final long DAY = Duration.ofDays(1).toMillis();

  private final NamespaceFixture catalog = new NamespaceFixture();

  @Test
  void anObjectExpiresAtTheMidnightAfterItsDaysByBothClocks() {
    setRules(expiring("logs/", 3), expiring("logs/debug", 2));
    catalog.nowMillis = Instant.parse("2030-01-15T10:30:00Z").toEpochMilli();
    long due = Instant.parse("2030-01-18T00:00:00Z").toEpochMilli();

    assertThat(catalog.put("logs/debug-1", 0, ObjectMetadata.NONE).expiry())
        .contains(new Expiry(due, "logs/debug"));
    catalog.nowMillis = due - 1;
    assertThat(expire(due).versions()).isZero();
    catalog.nowMillis = due;
    assertThat(expire(due - 1).versions()).isZero();
    assertThat(expire(due).versions()).isOne();
    assertThat(catalog.versions("logs/debug-1")).isEmpty();
  }

  @Test
  void reindexingTakesBoundedStepsAndExpiryVisitsOnlyWhatIsDue() {
    IntStream.range(0, 2000).forEach(i -> catalog.put("keep/" + i, "etag"));
    IntStream.range(0, 300).forEach(i -> catalog.put("logs/" + i, "etag"));

    assertThat(setRules(expiring("logs/", 1), expiring("keep/", 100))).isBetween(5, 10);
    assertThat(setRules(expiring("logs/", 1), expiring("keep/", 100)))
        .as("steps for the same rules")
        .isZero();
    catalog.nowMillis = 2 * DAY;
    assertThat(catalog.query(new LifecycleQuery.CountPending(2 * DAY, 10_000)).due())
        .isEqualTo(300);
    LifecycleChange.Expired first = expire(2 * DAY);
    LifecycleChange.Expired second =
        catalog.change(new LifecycleChange.Expire(2 * DAY, first.next().orElseThrow()));

    assertThat(List.of(first.versions(), second.versions())).containsExactly(250, 50);
    assertThat(second.next()).isEmpty();
  }

  @Test
  void aVersionIsNoncurrentFromItsSuccessorOnAcrossTheStepsOfReindexing() {
    catalog.change(new BucketChange.SetVersioning(BUCKET, true));
    for (int day = 0; day < 1200; day++) {
      catalog.nowMillis = day * DAY + 1;
      catalog.put("key", "etag");
    }
    setRules(
        new LifecycleRule(
            "old",
            true,
            prefix(""),
            Optional.empty(),
            Optional.of(new LifecycleRule.NoncurrentExpiration(10, 0)),
            Optional.empty()));

    for (int day = 11; day <= 1210; day++) {
      assertThat(catalog.query(new LifecycleQuery.CountPending(day * DAY, 2000)).due())
          .isEqualTo(day - 11);
    }
  }

  @Test
  void aRuleForUploadsReplacesTheUsualLimitOnTheirAge() {
    UploadId upload = catalog.start("slow/key");
    LifecycleRule abort =
        new LifecycleRule(
            "abort", true, prefix("slow/"), Optional.empty(), Optional.empty(), Optional.of(30));
    setRules(abort);
    assertThat(catalog.query(new UploadQuery.HasStale(20 * DAY))).isFalse();
    setRules();
    assertThat(catalog.query(new UploadQuery.HasStale(20 * DAY))).isTrue();
    setRules(abort);
    catalog.nowMillis = 31 * DAY;

    assertThat(expire(31 * DAY - 1).uploads()).isZero();
    assertThat(expire(31 * DAY).uploads()).isOne();
    assertRefused(
        RefusalReason.NO_SUCH_UPLOAD,
        () -> catalog.query(new UploadQuery.GetUpload(name("slow/key"), upload, 0, 0)));
    catalog.requireNothingLeft();
  }

  @Test
  void aRestoredCatalogExpiresNothingUntilItIsAccepted() {
    setRules(expiring("", 1));
    catalog.put("key", "etag");
    catalog.nowMillis = 2 * DAY;
    RestoreRules.begin(catalog.entries, catalog.nowMillis);

    assertRefused(RefusalReason.CONFLICT, () -> expire(2 * DAY));
  }

  /** Returns the number of steps that reindexing took. */
  private int setRules(LifecycleRule... rules) {
    catalog.change(new LifecycleChange.SetRules(BUCKET, List.of(rules)));
    int steps = 0;
    while (catalog.change(new LifecycleChange.Reindex("")).isPresent()) {
      steps++;
    }
    return steps;
  }

  private LifecycleChange.Expired expire(long nowMillis) {
    return catalog.change(new LifecycleChange.Expire(nowMillis, new byte[0]));
  }

  private static LifecycleRule expiring(String prefix, int days) {
    return new LifecycleRule(
        prefix,
        true,
        prefix(prefix),
        Optional.of(new LifecycleRule.AfterDays(days)),
        Optional.empty(),
        Optional.empty());
  }

  private static LifecycleFilter prefix(String prefix) {
    return new LifecycleFilter(
        LifecycleFilter.Form.FILTER,
        Optional.of(prefix),
        Map.of(),
        Optional.empty(),
        Optional.empty());
  }
}
