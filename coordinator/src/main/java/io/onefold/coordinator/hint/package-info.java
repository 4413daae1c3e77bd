/**
 * Collects the nodes' hint keys and finds those that several nodes share, one bounded range at a
 * time.
 */
package io.onefold.coordinator.hint;
