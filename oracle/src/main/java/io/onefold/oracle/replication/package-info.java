/**
 * All code that uses Apache Ratis: its settings, state machine, log files, and transport over the
 * cluster's own connections.
 */
package io.onefold.oracle.replication;
