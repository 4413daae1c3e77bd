package io.onefold.oracle.namespace;

import static io.onefold.oracle.namespace.NamespaceFixture.BUCKET;
import static io.onefold.oracle.namespace.NamespaceFixture.name;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.block.SplitMix;
import io.onefold.core.catalog.BucketChange;
import io.onefold.core.catalog.BucketQuery;
import io.onefold.core.catalog.LifecycleChange;
import io.onefold.core.catalog.LifecycleQuery;
import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.lifecycle.LifecycleFilter;
import io.onefold.core.lifecycle.LifecycleRule;
import io.onefold.core.namespace.Bucket;
import io.onefold.core.namespace.ObjectLock;
import io.onefold.core.namespace.ObjectLockSettings;
import io.onefold.core.namespace.ObjectMetadata;
import io.onefold.core.namespace.ObjectVersion;
import io.onefold.core.namespace.Retention;
import io.onefold.core.namespace.VersionId;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Interleaves random writes, changes of rules and steps of lifecycle, and compares the index's
 * results with a scan of every version: nothing expires that is not due, and nothing that is due
 * stays.
 */
class LifecycleModelTest {
  private static final long DAY = Duration.ofDays(1).toMillis();
  private static final List<String> KEYS = List.of("a", "a/1", "a/2", "b");
  private static final List<String> PREFIXES = List.of("", "", "a", "a/", "b");

  private final NamespaceFixture catalog = new NamespaceFixture();

  /** By key and sequence: when each noncurrent version was last displaced. */
  private final Map<String, Long> noncurrentSince = new HashMap<>();

  private Random random = new Random(0);
  private List<LifecycleRule> rules = List.of();
  private int expired;

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 4, 5, 6, 7, 8})
  void exactlyWhatIsDueExpires(int seed) {
    random = new Random(SplitMix.mix(seed));
    for (int step = 0; step < 1500; step++) {
      randomStep(seed % 2 == 0);
      KEYS.forEach(this::noteDisplaced);
    }
    assertThat(expired).isGreaterThan(10);

    catalog.nowMillis += 100 * DAY;
    for (String key : KEYS) {
      for (ObjectVersion version : catalog.versions(key)) {
        if (version.metadata().lock().isHeld()) {
          catalog.change(
              new ObjectChange.SetLegalHold(name(key), Optional.of(version.id()), false));
        }
        catalog.delete(key, Optional.of(version.id()));
      }
    }
    catalog.requireNothingLeft();
  }

  private void randomStep(boolean withLocks) {
    String key = pick(KEYS);
    Bucket bucket = catalog.query(new BucketQuery.GetBucket(BUCKET));
    List<ObjectVersion> versions = catalog.versions(key);
    Optional<ObjectVersion> any =
        versions.isEmpty() ? Optional.empty() : Optional.of(pick(versions));
    Optional<VersionId> object =
        any.filter(version -> !version.isDeleteMarker()).map(ObjectVersion::id);
    switch (random.nextInt(20)) {
      case 0, 1, 2, 3, 4 ->
          catalog.put(
              key,
              random.nextInt(3),
              ObjectMetadata.NONE.withTags(randomTags()).with(randomLock(bucket)));
      case 5 -> catalog.delete(key, Optional.empty());
      case 6, 7 -> any.ifPresent(version -> catalog.delete(key, Optional.of(version.id())));
      case 8 ->
          object.ifPresent(
              id -> catalog.change(new ObjectChange.SetTags(name(key), object, randomTags())));
      case 9 ->
          object
              .filter(id -> bucket.objectLock().isPresent())
              .ifPresent(
                  id ->
                      catalog.change(
                          new ObjectChange.SetLegalHold(
                              name(key), object, random.nextInt(3) == 0)));
      case 10 -> changeSettings(bucket, withLocks);
      case 11, 12 -> catalog.change(new LifecycleChange.Reindex(""));
      case 13, 14 -> expireOnlyWhatIsDue();
      case 15 -> finishAndRequireNothingDue();
      default -> catalog.nowMillis += random.nextLong(DAY);
    }
  }

  private void changeSettings(Bucket bucket, boolean withLocks) {
    if (random.nextInt(3) == 0) {
      rules = IntStream.range(0, random.nextInt(5)).mapToObj(this::randomRule).toList();
      catalog.change(new LifecycleChange.SetRules(BUCKET, rules));
      assertThat(catalog.query(new LifecycleQuery.GetRules(BUCKET))).isEqualTo(rules);
    } else if (withLocks && bucket.versioning() == Bucket.Versioning.ENABLED) {
      catalog.change(new BucketChange.SetObjectLock(BUCKET, ObjectLockSettings.WITHOUT_DEFAULT));
    } else if (random.nextInt(6) == 0) {
      catalog.change(new BucketChange.SetVersioning(BUCKET, random.nextBoolean()));
    }
  }

  private void expireOnlyWhatIsDue() {
    Map<String, List<ObjectVersion>> before =
        KEYS.stream().collect(toMap(key -> key, catalog::versions));
    boolean suspended =
        catalog.query(new BucketQuery.GetBucket(BUCKET)).versioning()
            == Bucket.Versioning.SUSPENDED;
    expired +=
        catalog.change(new LifecycleChange.Expire(catalog.nowMillis, new byte[0])).versions();
    before.forEach(
        (key, old) -> {
          List<ObjectVersion> left = catalog.versions(key);
          // A new delete marker counts as a newer version, and while suspended replaces the null
          // version.
          boolean marked =
              !old.isEmpty() && !old.get(0).isDeleteMarker() && left.indexOf(old.get(0)) != 0;
          for (int place = 0; place < old.size(); place++) {
            ObjectVersion version = old.get(place);
            if (place == 0 && left.indexOf(version) != 0) {
              assertThat(latestIsDue(key, version) && (marked || left.isEmpty()))
                  .as("%s of %s was due", version, key)
                  .isTrue();
            } else if (!left.contains(version)
                && !(suspended && marked && version.id().equals(VersionId.NULL))) {
              assertThat(
                      noncurrentIsDue(
                          key,
                          version,
                          requireNonNull(noncurrentSince.get(key + version.sequence())),
                          marked ? place : place - 1))
                  .as("%s of %s was due", version, key)
                  .isTrue();
            }
          }
          noteDisplaced(key);
        });
  }

  private void finishAndRequireNothingDue() {
    for (int round = 0;
        !catalog
            .query(new LifecycleQuery.CountPending(catalog.nowMillis, 1))
            .equals(new LifecycleQuery.PendingWork(0, 0));
        round++) {
      assertThat(round).isLessThan(20);
      catalog.change(new LifecycleChange.Reindex(""));
      expireOnlyWhatIsDue();
    }
    for (String key : KEYS) {
      List<ObjectVersion> versions = catalog.versions(key);
      for (int place = 0; place < versions.size(); place++) {
        ObjectVersion version = versions.get(place);
        boolean due =
            place == 0
                ? latestIsDue(key, version) && (!version.isDeleteMarker() || versions.size() == 1)
                : noncurrentIsDue(
                    key, version, versions.get(place - 1).modifiedMillis(), place - 1);
        assertThat(due).as("%s of %s is still due", version, key).isFalse();
      }
    }
  }

  private void noteDisplaced(String key) {
    List<ObjectVersion> versions = catalog.versions(key);
    versions.stream().limit(1).forEach(latest -> noncurrentSince.remove(key + latest.sequence()));
    versions.stream()
        .skip(1)
        .forEach(older -> noncurrentSince.putIfAbsent(key + older.sequence(), catalog.nowMillis));
  }

  private boolean latestIsDue(String key, ObjectVersion version) {
    return rulesFor(key, version)
        .flatMap(rule -> rule.expiration().stream())
        .anyMatch(
            expiration ->
                (expiration instanceof LifecycleRule.AfterDays after
                        && midnightsSince(version.modifiedMillis()) > after.days())
                    || (expiration instanceof LifecycleRule.OnDate date
                        && date.millis() <= catalog.nowMillis)
                    || (expiration instanceof LifecycleRule.DeleteMarkers markers
                        && markers.expire()
                        && version.isDeleteMarker()));
  }

  private boolean noncurrentIsDue(String key, ObjectVersion version, long sinceMillis, int newer) {
    return !version.metadata().lock().forbidsDelete(catalog.nowMillis, false)
        && rulesFor(key, version)
            .flatMap(rule -> rule.noncurrentExpiration().stream())
            .anyMatch(
                expiration ->
                    midnightsSince(sinceMillis) > expiration.days()
                        && newer >= expiration.keepNewest());
  }

  private Stream<LifecycleRule> rulesFor(String key, ObjectVersion version) {
    return rules.stream()
        .filter(
            rule ->
                rule.enabled()
                    && key.startsWith(rule.filter().keyPrefix())
                    && (rule.filter().tags().isEmpty()
                        || rule.filter().tags().equals(version.metadata().tags()))
                    && rule.filter().largerThan().stream().allMatch(size -> version.size() > size)
                    && rule.filter().smallerThan().stream()
                        .allMatch(size -> version.size() < size));
  }

  private long midnightsSince(long millis) {
    return catalog.nowMillis / DAY - millis / DAY;
  }

  private LifecycleRule randomRule(int number) {
    LifecycleFilter filter =
        new LifecycleFilter(
            LifecycleFilter.Form.AND,
            Optional.of(pick(PREFIXES)),
            randomTags(),
            oneIn(6, 0L),
            oneIn(6, 2L));
    LifecycleRule.Expiration expiration =
        pick(
            List.of(
                new LifecycleRule.AfterDays(1 + random.nextInt(3)),
                new LifecycleRule.OnDate((catalog.nowMillis / DAY + random.nextInt(9)) * DAY),
                new LifecycleRule.DeleteMarkers(random.nextInt(4) > 0)));
    return new LifecycleRule(
        "rule-" + number,
        random.nextInt(6) > 0,
        filter,
        oneIn(2, expiration),
        oneIn(2, new LifecycleRule.NoncurrentExpiration(1 + random.nextInt(3), random.nextInt(4))),
        Optional.empty());
  }

  private Map<String, String> randomTags() {
    return random.nextInt(3) == 0 ? Map.of("kind", pick(List.of("x", "y"))) : Map.of();
  }

  private ObjectLock randomLock(Bucket bucket) {
    return ObjectLock.NONE.withRetention(
        oneIn(
                3,
                new Retention(
                    pick(List.of(Retention.Mode.values())),
                    catalog.nowMillis + 1 + random.nextLong(9 * DAY)))
            .filter(any -> bucket.objectLock().isPresent()));
  }

  private <T> Optional<T> oneIn(int chances, T value) {
    return random.nextInt(chances) == 0 ? Optional.of(value) : Optional.empty();
  }

  private <T> T pick(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
