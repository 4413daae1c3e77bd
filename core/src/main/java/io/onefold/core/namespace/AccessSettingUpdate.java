package io.onefold.core.namespace;

import io.onefold.core.codec.Since;
import io.onefold.core.codec.Tag;
import java.util.List;
import java.util.Optional;

/** A new value for one of a bucket's access settings. An empty value removes the setting. */
public sealed interface AccessSettingUpdate {
  /** The bucket's own ACL, which says who may list it and write to it. */
  @Tag(0)
  @Since(2)
  record Acl(CannedAcl acl) implements AccessSettingUpdate {}

  @Tag(1)
  @Since(2)
  record OwnershipControls(Optional<BucketAccess.Ownership> ownership)
      implements AccessSettingUpdate {}

  @Tag(2)
  @Since(2)
  record BlockPublicAccess(Optional<PublicAccessBlock> block) implements AccessSettingUpdate {}

  /** The catalog does not parse a policy, so the sender says whether it is public. */
  @Tag(3)
  @Since(2)
  record Policy(Optional<String> text, boolean isPublic) implements AccessSettingUpdate {
    public static final Policy NONE = new Policy(Optional.empty(), false);
  }

  @Tag(4)
  @Since(2)
  record Cors(List<CorsRule> rules) implements AccessSettingUpdate {}
}
