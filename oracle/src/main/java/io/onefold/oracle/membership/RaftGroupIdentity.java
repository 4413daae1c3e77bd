package io.onefold.oracle.membership;

/**
 * The Raft group that an oracle belongs to.
 *
 * @param founder whether the group began with this oracle as its only member
 */
public record RaftGroupIdentity(long group, boolean founder) {}
