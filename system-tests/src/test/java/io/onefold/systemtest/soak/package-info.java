/**
 * The soak: clients and the daemon work on a cluster of real processes while those are killed,
 * paused, cut off and damaged.
 */
package io.onefold.systemtest.soak;
