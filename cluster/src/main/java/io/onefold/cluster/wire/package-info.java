/**
 * The streaming connections between processes: blocking calls whose requests and replies are byte
 * arrays, over pooled TCP connections that carry one call at a time. Extents and catalog calls
 * travel here, not through Akka.
 */
package io.onefold.cluster.wire;
