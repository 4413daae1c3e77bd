package io.onefold.core.block;

/**
 * A block as the user wrote it: a range of an array, which must not change while the block is in
 * use.
 */
public record Block(Fingerprint fingerprint, byte[] data, int offset, int length) {}
