package io.onefold.oracle.namespace;

import static io.onefold.oracle.namespace.NamespaceFixture.BUCKET;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.core.catalog.BucketChange;
import io.onefold.core.catalog.NamespaceQuery;
import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.namespace.AccessConfiguration;
import io.onefold.core.namespace.AccessSetting;
import io.onefold.core.namespace.BucketAccess;
import io.onefold.core.namespace.CannedAcl;
import io.onefold.core.namespace.CorsRule;
import io.onefold.core.namespace.PublicAccessBlock;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class AccessSettingsTest {
  private static final AccessSetting PUBLIC_POLICY =
      new AccessSetting.Policy(Optional.of("public"), true);
  private static final AccessSetting PUBLIC_ACL = new AccessSetting.Acl(CannedAcl.PUBLIC_READ);
  private static final AccessSetting BLOCK =
      new AccessSetting.BlockPublicAccess(Optional.of(PublicAccessBlock.ALL));
  private static final AccessSetting NO_ACLS =
      new AccessSetting.OwnershipControls(
          Optional.of(BucketAccess.Ownership.BUCKET_OWNER_ENFORCED));

  private final NamespaceFixture catalog = new NamespaceFixture();

  @Test
  void blockTakesBackWhatIsPublicAndRefusesMore() {
    catalog.put("key", "etag");
    assertThat(set(PUBLIC_POLICY, PUBLIC_ACL).access().isPublic()).isTrue();
    AccessConfiguration blocked = set(BLOCK);

    assertThat(blocked.access().isPublic()).isFalse();
    assertRefused(
        RefusalReason.PUBLIC_ACCESS_BLOCKED, new AccessSetting.Policy(Optional.of("other"), true));
    assertRefused(RefusalReason.PUBLIC_ACCESS_BLOCKED, AccessSetting.Policy.NONE, PUBLIC_ACL);
    assertThatThrownBy(
            () ->
                catalog.change(
                    new ObjectChange.SetAcl(
                        NamespaceFixture.name("key"), Optional.empty(), CannedAcl.PUBLIC_READ)))
        .hasMessageContaining("block");
    assertThat(catalog.query(new NamespaceQuery.GetAccess(BUCKET))).isEqualTo(blocked);
  }

  @Test
  void bucketNeverHasBothAnAclAndAclsTurnedOff() {
    set(PUBLIC_ACL);
    assertRefused(RefusalReason.ACL_IN_USE, NO_ACLS);
    set(new AccessSetting.Acl(CannedAcl.PRIVATE), NO_ACLS);
    assertRefused(RefusalReason.ACLS_DISABLED, PUBLIC_ACL);
  }

  @Test
  void documentsGoWithTheirBucket() {
    CorsRule rule =
        new CorsRule(
            Optional.empty(), List.of("*"), List.of("GET"), List.of(), List.of(), Optional.empty());
    assertThat(set(PUBLIC_POLICY, new AccessSetting.Cors(List.of(rule))).cors())
        .containsExactly(rule);
    catalog.requireNothingLeft();
  }

  private AccessConfiguration set(AccessSetting... settings) {
    return catalog.change(new BucketChange.SetAccess(BUCKET, List.of(settings)));
  }

  private void assertRefused(RefusalReason reason, AccessSetting... settings) {
    assertThatThrownBy(() -> set(settings))
        .isInstanceOfSatisfying(
            Refusal.class, refusal -> assertThat(refusal.reason()).isEqualTo(reason));
  }
}
