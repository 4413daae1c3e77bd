/**
 * A cluster in one JVM: the real gateway path, nodes, sessions, catalog rules and coordinator work,
 * over disks, a network and a time that a seed decides.
 */
package io.onefold.systemtest.simulation;
