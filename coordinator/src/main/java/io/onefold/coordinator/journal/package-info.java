/**
 * Akka Persistence plugins that store the daemon's journal in the catalog, so that any process can
 * recover it.
 */
package io.onefold.coordinator.journal;
