/** Replaces outdated storage and oracle pods on Kubernetes, never more than the data survives. */
package io.onefold.cli.rollout;
