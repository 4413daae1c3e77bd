/** Akka Persistence on the catalog, so that the daemon's journal follows it to any machine. */
package io.onefold.coordinator.journal;
