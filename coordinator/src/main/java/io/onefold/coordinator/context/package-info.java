/** Access to the catalog and to many nodes in parallel, shared by all of the coordinator's work. */
package io.onefold.coordinator.context;
