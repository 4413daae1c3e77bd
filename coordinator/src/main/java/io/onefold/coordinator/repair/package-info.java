/**
 * Keeps every extent on its number of sound replicas: repair, drain, scrub, and the fitting of a
 * restored catalog.
 */
package io.onefold.coordinator.repair;
