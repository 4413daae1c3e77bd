/**
 * The binary form of records, on disk and on the streaming connections. It follows from the types
 * alone, by the rules in {@link io.onefold.core.codec.Codecs}.
 */
package io.onefold.core.codec;
