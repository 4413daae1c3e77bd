/**
 * The Raft group's membership: each oracle's folder and id, peer discovery, leadership checks, and
 * the decisions to found, join or change a group.
 */
package io.onefold.oracle.membership;
