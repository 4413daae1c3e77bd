/**
 * Keeps every extent at its replica count: repair, drain, scrub, and acceptance of a restored
 * catalog.
 */
package io.onefold.coordinator.repair;
