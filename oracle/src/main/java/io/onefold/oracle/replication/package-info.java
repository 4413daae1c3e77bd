/**
 * All that touches Apache Ratis: its settings, its state machine, and its transport over the
 * cluster's own connections.
 */
package io.onefold.oracle.replication;
