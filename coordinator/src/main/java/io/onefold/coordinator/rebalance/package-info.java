/**
 * Levels the nodes by their capacity. {@code RebalanceJob} makes passes until {@code
 * RebalanceSpaceModel} finds the nodes level. In each pass, {@code ReplicaSpaceBalancer} reads a
 * fuller node a window at a time, and moves the groups of extents that {@code RebalanceMovePlanner}
 * picks.
 */
package io.onefold.coordinator.rebalance;
