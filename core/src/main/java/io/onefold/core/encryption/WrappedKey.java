package io.onefold.core.encryption;

import io.onefold.core.codec.Since;

/**
 * The data key as the catalog keeps it: encrypted by the master key.
 *
 * @param id identifies the data key, and reveals nothing of it
 * @param generation 1 at first, and one more after each change of the master key
 * @param ciphertext in base64
 * @param wrappedMillis when the present master key was set
 */
@Since(2)
public record WrappedKey(String id, long generation, String ciphertext, long wrappedMillis) {}
