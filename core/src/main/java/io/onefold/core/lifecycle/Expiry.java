package io.onefold.core.lifecycle;

import io.onefold.core.codec.Since;

/** When a version or an upload expires, and by which lifecycle rule. */
@Since(2)
public record Expiry(long dueMillis, String ruleId) {}
