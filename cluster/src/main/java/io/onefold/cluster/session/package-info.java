/**
 * A process's session with the catalog, and the leases that keep the fence from passing work in
 * progress.
 */
package io.onefold.cluster.session;
