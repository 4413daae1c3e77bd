package io.onefold.oracle.namespace;

import static io.onefold.oracle.namespace.NamespaceFixture.BUCKET;
import static io.onefold.oracle.namespace.NamespaceFixture.assertRefused;
import static io.onefold.oracle.namespace.NamespaceFixture.name;
import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.catalog.BucketChange;
import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.catalog.UploadChange;
import io.onefold.core.namespace.ObjectLock;
import io.onefold.core.namespace.ObjectLockSettings;
import io.onefold.core.namespace.ObjectMetadata;
import io.onefold.core.namespace.Retention;
import io.onefold.core.namespace.UploadId;
import io.onefold.core.namespace.VersionId;
import io.onefold.core.namespace.WriteCondition;
import io.onefold.core.rpc.RefusalReason;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class ObjectLockSettingRulesTest {
  private static final long UNTIL = 1000;

  private final NamespaceFixture catalog = new NamespaceFixture();

  @BeforeEach
  void enableObjectLock() {
    catalog.change(new BucketChange.SetVersioning(BUCKET, true));
    catalog.change(new BucketChange.SetObjectLock(BUCKET, ObjectLockSettings.WITHOUT_DEFAULT));
  }

  @ParameterizedTest
  @CsvSource({
    "GOVERNANCE, 999, false, false",
    "GOVERNANCE, 999, true, true",
    "GOVERNANCE, 1000, false, true",
    "COMPLIANCE, 999, false, false",
    "COMPLIANCE, 999, true, false",
    "COMPLIANCE, 1000, false, true"
  })
  void aRetentionProtectsUntilItEndsOrIsBypassed(
      Retention.Mode mode, long now, boolean bypass, boolean deleted) {
    VersionId id = put(mode);
    catalog.nowMillis = now;

    assertThat(delete(id, bypass).locked()).isEqualTo(!deleted);
    assertThat(catalog.versions("key").isEmpty()).isEqualTo(deleted);
  }

  @Test
  void aLegalHoldOutlastsTheRetentionAndCannotBeBypassed() {
    VersionId id = put(Retention.Mode.GOVERNANCE);
    catalog.change(new ObjectChange.SetLegalHold(name("key"), Optional.empty(), true));
    catalog.change(new ObjectChange.SetTags(name("key"), Optional.empty(), Map.of("a", "b")));
    catalog.delete("key", Optional.empty());
    catalog.nowMillis = UNTIL;

    assertThat(delete(id, true)).isEqualTo(ObjectChange.Deleted.LOCKED);
    catalog.change(new ObjectChange.SetLegalHold(name("key"), Optional.of(id), false));
    assertThat(delete(id, false).allowed()).isTrue();
  }

  @ParameterizedTest
  @EnumSource(Retention.Mode.class)
  void aBindingRetentionCanOnlyBeExtended(Retention.Mode mode) {
    put(mode);
    boolean bypass = mode == Retention.Mode.COMPLIANCE;
    Retention.Mode other = Retention.Mode.values()[1 - mode.ordinal()];

    assertRefused(RefusalReason.LOCKED, () -> retain(Optional.empty(), bypass));
    assertRefused(
        RefusalReason.LOCKED, () -> retain(Optional.of(new Retention(mode, UNTIL - 1)), bypass));
    assertRefused(
        RefusalReason.LOCKED, () -> retain(Optional.of(new Retention(other, UNTIL + 1)), bypass));
    retain(Optional.of(new Retention(mode, UNTIL + 1)), false);

    assertThat(catalog.versions("key").get(0).metadata().lock().retention())
        .contains(new Retention(mode, UNTIL + 1));
  }

  @Test
  void theDefaultAppliesFromTheCompletionOfAnUpload() {
    catalog.change(
        new BucketChange.SetObjectLock(
            BUCKET,
            new ObjectLockSettings(
                Optional.of(
                    new ObjectLockSettings.DefaultRetention(
                        Retention.Mode.COMPLIANCE, 1, ObjectLockSettings.Unit.DAYS)))));
    UploadId upload = catalog.start("key");
    catalog.nowMillis = 500;
    catalog.change(
        new UploadChange.Complete(
            name("key"),
            upload,
            List.of(catalog.putPart("key", upload, 1)),
            "etag",
            Optional.empty(),
            WriteCondition.NONE));

    assertThat(catalog.versions("key").get(0).metadata().lock().retention())
        .contains(new Retention(Retention.Mode.COMPLIANCE, 500 + Duration.ofDays(1).toMillis()));
  }

  @Test
  void neitherSuspendingNorDeletingTheBucketGetsPastALock() {
    put(Retention.Mode.GOVERNANCE);

    assertRefused(
        RefusalReason.INVALID_BUCKET_STATE,
        () -> catalog.change(new BucketChange.SetVersioning(BUCKET, false)));
    assertRefused(
        RefusalReason.BUCKET_NOT_EMPTY, () -> catalog.change(new BucketChange.Delete(BUCKET)));
  }

  private VersionId put(Retention.Mode mode) {
    return catalog
        .put(
            "key",
            0,
            ObjectMetadata.NONE.with(
                ObjectLock.NONE.withRetention(Optional.of(new Retention(mode, UNTIL)))))
        .id();
  }

  private void retain(Optional<Retention> retention, boolean bypass) {
    catalog.change(new ObjectChange.SetRetention(name("key"), Optional.empty(), retention, bypass));
  }

  private ObjectChange.Deleted delete(VersionId id, boolean bypass) {
    return catalog
        .change(
            new ObjectChange.Delete(
                BUCKET,
                List.of(
                    new ObjectChange.Target("key", Optional.of(id), WriteCondition.NONE, bypass))))
        .get(0);
  }
}
