/**
 * Deterministic simulation of a cluster in one JVM. The real gateway path, nodes, sessions, catalog
 * rules and coordinator tasks run on simulated disks, network and time, which a seed controls.
 */
package io.onefold.systemtest.simulation;
