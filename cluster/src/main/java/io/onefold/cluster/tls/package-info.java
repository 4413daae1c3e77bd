/**
 * Mutual TLS inside a cluster. Each cluster has a certificate authority of its own, and a process
 * belongs to the cluster if it holds a certificate from that authority.
 */
package io.onefold.cluster.tls;
