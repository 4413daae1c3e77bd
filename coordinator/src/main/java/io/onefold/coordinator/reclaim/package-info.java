/** Reclaims disk space: drops deleted manifests, collects stray references, and compacts. */
package io.onefold.coordinator.reclaim;
