package io.onefold.admin.json;

import com.fasterxml.jackson.annotation.JsonProperty;
import io.onefold.core.namespace.AccessConfiguration;
import io.onefold.core.namespace.BucketAccess;
import io.onefold.core.namespace.PublicAccessBlock;
import org.jspecify.annotations.Nullable;

/**
 * Who may use a bucket.
 *
 * @param isPublic whether its policy or its ACL is public and in force
 * @param acl by S3's name, as is the {@code ownership}
 * @param policy the text of the bucket policy, as its author wrote it
 * @param corsRules how many it has
 */
public record BucketAccessJson(
    @JsonProperty("public") boolean isPublic,
    String acl,
    @Nullable String ownership,
    PublicAccessBlock publicAccessBlock,
    @Nullable String policy,
    int corsRules) {
  public static BucketAccessJson of(AccessConfiguration configuration) {
    BucketAccess access = configuration.access();
    return new BucketAccessJson(
        access.isPublic(),
        access.acl().title(),
        access.ownership().map(BucketAccess.Ownership::title).orElse(null),
        access.block(),
        configuration.policy().orElse(null),
        configuration.cors().size());
  }
}
