/**
 * Moves extents: a new reference on the target, a swap in the catalog, then the source's release.
 */
package io.onefold.coordinator.move;
