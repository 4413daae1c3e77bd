package io.onefold.systemtest.s3;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.services.s3.model.BucketVersioningStatus;
import software.amazon.awssdk.services.s3.model.ObjectVersion;

class VersioningTest extends S3Fixture {
  @Test
  void deleteMarkerHidesVersionsUntilItIsRemoved() {
    put("key", data(0, 1000));
    versioning(BucketVersioningStatus.ENABLED);
    String newer = put("key", data(1, 1000)).versionId();
    String marker = s3.deleteObject(r -> r.bucket(BUCKET).key("key")).versionId();

    dedupAndReclaim();

    assertThat(keys()).isEmpty();
    assertError("NoSuchKey", () -> get("key"));
    assertError("MethodNotAllowed", () -> get("key", r -> r.versionId(marker)));
    assertError("BucketNotEmpty", () -> s3.deleteBucket(r -> r.bucket(BUCKET)));
    assertThat(versions()).containsExactly(newer, "null");
    assertThat(get("key", r -> r.versionId("null")).asByteArray()).isEqualTo(data(0, 1000));
    assertThat(s3.deleteObject(r -> r.bucket(BUCKET).key("key").versionId(marker)).deleteMarker())
        .isTrue();
    assertThat(get("key")).isEqualTo(data(1, 1000));
  }

  @Test
  void whileSuspendedWritesReplaceOnlyTheNullVersion() {
    versioning(BucketVersioningStatus.ENABLED);
    String kept = put("key", data(0, 10)).versionId();
    versioning(BucketVersioningStatus.SUSPENDED);
    put("key", data(1, 10));
    copy("key", "key", r -> r.sourceVersionId(kept));

    assertThat(versions()).containsExactly("null", kept);
    assertThat(get("key")).isEqualTo(data(0, 10));
  }

  @Test
  void versionsOfALargeFileCostOnlyTheirDifferences() {
    awaitStoredBytes(0);
    versioning(BucketVersioningStatus.ENABLED);
    byte[] bytes = data(1, 6 * MIB);
    Map<String, byte[]> written = new HashMap<>();
    for (int edit = 1; edit <= 4; edit++) {
      bytes[edit * MIB]++;
      written.put(put("key", bytes).versionId(), bytes.clone());
    }

    dedupAndReclaim();

    assertThat(server.admin().stats().storedBytes()).isBetween(6L * MIB, 7L * MIB);
    written.forEach(
        (version, expected) ->
            assertThat(get("key", r -> r.versionId(version)).asByteArray()).isEqualTo(expected));
  }

  private void versioning(BucketVersioningStatus status) {
    s3.putBucketVersioning(
        r -> r.bucket(BUCKET).versioningConfiguration(settings -> settings.status(status)));
    assertThat(s3.getBucketVersioning(r -> r.bucket(BUCKET)).status()).isEqualTo(status);
  }

  private List<String> versions() {
    return s3.listObjectVersionsPaginator(r -> r.bucket(BUCKET).maxKeys(1)).versions().stream()
        .map(ObjectVersion::versionId)
        .toList();
  }
}
