package io.onefold.core.manifest;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.codec.Since;

/**
 * The uploaded extent that an entry was cut from. It lets a later upload of that extent find the
 * pieces after they have become patches.
 *
 * @param offset where the piece begins in that extent
 */
@Since(2)
public record PieceOrigin(Fingerprint extent, int offset) {}
