/**
 * A run's work on patches: making them, giving them to later copies, and giving up bases that no
 * longer pay. docs/patches.md describes the protocol.
 */
package io.onefold.coordinator.patch;
