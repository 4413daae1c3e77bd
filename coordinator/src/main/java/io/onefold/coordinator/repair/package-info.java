/**
 * Keeps every extent at the redundancy that the cluster asks for: repair, drain, scrub, and
 * acceptance of a restored catalog.
 */
package io.onefold.coordinator.repair;
