/** Splits a run into ranges, and hands them out to the processes with the coordinator role. */
package io.onefold.coordinator.range;
