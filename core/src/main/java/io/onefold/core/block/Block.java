package io.onefold.core.block;

/** A block as the user wrote it: a range of an array that nobody changes. */
public record Block(Fingerprint fingerprint, byte[] data, int offset, int length) {}
