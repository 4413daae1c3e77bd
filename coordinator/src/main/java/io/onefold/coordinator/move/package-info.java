/**
 * Moves extents in three steps: the target takes a reference, the catalog swaps the entry, and the
 * source releases its reference.
 */
package io.onefold.coordinator.move;
