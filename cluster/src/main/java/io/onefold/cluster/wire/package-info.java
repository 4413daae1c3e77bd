/**
 * The streaming connections between processes: blocking calls of bytes for bytes, over pooled TCP
 * connections that carry one call at a time. Extents and catalog calls travel here, not through
 * Akka.
 */
package io.onefold.cluster.wire;
