/**
 * The cluster's logical time. Each process has a session, which pins the epoch of its oldest
 * running upload or move; the fence is the oldest pin. The rest of the cluster's state is here too:
 * its nodes, format and redundancy, and the hold on deletes after a restore.
 */
package io.onefold.oracle.session;
