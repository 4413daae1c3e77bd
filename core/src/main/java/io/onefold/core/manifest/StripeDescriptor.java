package io.onefold.core.manifest;

import io.onefold.core.codec.FixedWidthLong;
import io.onefold.core.codec.MessageId;
import io.onefold.core.topology.ErasureCode;

/**
 * How a sealed extent is coded.
 *
 * @param set the number of its stripe set, from 1
 * @param form a hash of all its fragments. A block can be stored in several forms, such as two
 *     levels of compression, and fragments of different forms must never be mixed.
 */
@MessageId(241)
public record StripeDescriptor(int set, ErasureCode code, @FixedWidthLong long form) {}
