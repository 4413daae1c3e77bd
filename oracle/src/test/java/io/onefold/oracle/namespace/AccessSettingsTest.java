package io.onefold.oracle.namespace;

import static io.onefold.oracle.namespace.NamespaceFixture.BUCKET;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.core.catalog.BucketChange;
import io.onefold.core.catalog.BucketQuery;
import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.namespace.AccessConfiguration;
import io.onefold.core.namespace.AccessSettingUpdate;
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
  private static final AccessSettingUpdate PUBLIC_POLICY =
      new AccessSettingUpdate.Policy(Optional.of("public"), true);
  private static final AccessSettingUpdate PUBLIC_ACL =
      new AccessSettingUpdate.Acl(CannedAcl.PUBLIC_READ);
  private static final AccessSettingUpdate BLOCK =
      new AccessSettingUpdate.BlockPublicAccess(Optional.of(PublicAccessBlock.ALL));
  private static final AccessSettingUpdate NO_ACLS =
      new AccessSettingUpdate.OwnershipControls(
          Optional.of(BucketAccess.Ownership.BUCKET_OWNER_ENFORCED));

  private final NamespaceFixture catalog = new NamespaceFixture();

  @Test
  void blockTakesBackWhatIsPublicAndRefusesMore() {
    catalog.put("key", "etag");
    assertThat(set(PUBLIC_POLICY, PUBLIC_ACL).access().isPublic()).isTrue();
    AccessConfiguration blocked = set(BLOCK);

    assertThat(blocked.access().isPublic()).isFalse();
    assertRefused(
        RefusalReason.PUBLIC_ACCESS_BLOCKED,
        new AccessSettingUpdate.Policy(Optional.of("other"), true));
    assertRefused(RefusalReason.PUBLIC_ACCESS_BLOCKED, AccessSettingUpdate.Policy.NONE, PUBLIC_ACL);
    assertThatThrownBy(
            () ->
                catalog.change(
                    new ObjectChange.SetAcl(
                        NamespaceFixture.name("key"), Optional.empty(), CannedAcl.PUBLIC_READ)))
        .hasMessageContaining("block");
    assertThat(catalog.query(new BucketQuery.GetAccess(BUCKET))).isEqualTo(blocked);
  }

  @Test
  void bucketNeverHasBothAnAclAndAclsTurnedOff() {
    set(PUBLIC_ACL);
    assertRefused(RefusalReason.ACL_IN_USE, NO_ACLS);
    set(new AccessSettingUpdate.Acl(CannedAcl.PRIVATE), NO_ACLS);
    assertRefused(RefusalReason.ACLS_DISABLED, PUBLIC_ACL);
  }

  @Test
  void documentsGoWithTheirBucket() {
    CorsRule rule =
        new CorsRule(
            Optional.empty(), List.of("*"), List.of("GET"), List.of(), List.of(), Optional.empty());
    assertThat(set(PUBLIC_POLICY, new AccessSettingUpdate.Cors(List.of(rule))).cors())
        .containsExactly(rule);
    catalog.requireNothingLeft();
  }

  private AccessConfiguration set(AccessSettingUpdate... settings) {
    return catalog.change(new BucketChange.SetAccess(BUCKET, List.of(settings)));
  }

  private void assertRefused(RefusalReason reason, AccessSettingUpdate... settings) {
    assertThatThrownBy(() -> set(settings))
        .isInstanceOfSatisfying(
            Refusal.class, refusal -> assertThat(refusal.reason()).isEqualTo(reason));
  }
}
