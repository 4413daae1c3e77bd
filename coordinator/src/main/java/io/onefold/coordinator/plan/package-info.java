/** Decides which extents move where. It does no I/O, and the simulator uses it too. */
package io.onefold.coordinator.plan;
