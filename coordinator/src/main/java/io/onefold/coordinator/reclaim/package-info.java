/** Gives space back: drops deleted manifests, sweeps stray references, and compacts. */
package io.onefold.coordinator.reclaim;
