package io.onefold.oracle.membership;

/**
 * An oracle's place in a Raft group.
 *
 * @param founder whether the group began with this oracle as its only member
 */
public record GroupMembership(long group, boolean founder) {}
