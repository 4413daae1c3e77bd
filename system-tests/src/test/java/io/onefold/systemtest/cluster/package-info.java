/**
 * Tests of a cluster as a whole: separate processes, and recovery from damage, full disks and the
 * loss of the catalog.
 */
package io.onefold.systemtest.cluster;
