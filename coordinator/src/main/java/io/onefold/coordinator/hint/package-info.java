/** Gathers the nodes' marks, and intersects them into matches, a bounded range at a time. */
package io.onefold.coordinator.hint;
