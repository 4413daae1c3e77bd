package io.onefold.core.namespace;

import io.onefold.core.codec.Since;
import java.util.List;
import java.util.Optional;

/**
 * A bucket's access settings with the documents that they name, all from one moment.
 *
 * @param policy as its author wrote it
 */
@Since(2)
public record AccessConfiguration(
    BucketAccess access, Optional<String> policy, List<CorsRule> cors) {}
