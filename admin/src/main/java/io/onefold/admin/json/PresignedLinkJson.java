package io.onefold.admin.json;

import org.jspecify.annotations.Nullable;

/**
 * A link that downloads one object from the S3 port.
 *
 * @param expiresAt in ISO 8601; absent if the S3 port has no keys, and so checks no link
 * @param accessKey the key that signed it, whose deletion revokes it; absent likewise
 */
public record PresignedLinkJson(
    String url, @Nullable String expiresAt, @Nullable String accessKey) {}
