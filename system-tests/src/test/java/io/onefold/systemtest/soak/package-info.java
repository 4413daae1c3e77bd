/**
 * The soak test: clients and the daemon use a cluster of real processes, while processes are
 * killed, paused and partitioned, and packs are damaged.
 */
package io.onefold.systemtest.soak;
