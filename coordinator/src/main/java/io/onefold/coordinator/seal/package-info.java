/** Stripe sets, and the sealing of replicated extents into them. */
package io.onefold.coordinator.seal;
