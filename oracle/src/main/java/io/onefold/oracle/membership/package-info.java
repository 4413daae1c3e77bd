/**
 * Who the oracles are and where: their folders' identities, the roll call among them, and the
 * decisions to found, join or change a Raft group.
 */
package io.onefold.oracle.membership;
