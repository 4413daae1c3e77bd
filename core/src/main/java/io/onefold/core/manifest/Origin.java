package io.onefold.core.manifest;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.codec.Since;

/**
 * Says that an entry is a piece of an extent that was uploaded whole. It lets a later upload of
 * that extent find the pieces after they have become patches.
 *
 * @param offset where the piece begins in that extent
 */
@Since(2)
public record Origin(Fingerprint extent, int offset) {}
