/** Decides which extents move where. Pure code, which the simulator runs too. */
package io.onefold.coordinator.plan;
