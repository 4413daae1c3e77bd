/** A process's session with the catalog, and the leases by which its work holds the fence back. */
package io.onefold.cluster.session;
