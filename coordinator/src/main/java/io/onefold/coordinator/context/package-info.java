/** How the coordinator's work reaches the catalog and many nodes at once. */
package io.onefold.coordinator.context;
