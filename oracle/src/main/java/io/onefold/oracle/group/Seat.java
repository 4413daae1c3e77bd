package io.onefold.oracle.group;

/**
 * An oracle's place in a Raft group.
 *
 * @param founder whether the group began with this oracle as its only member
 */
public record Seat(long group, boolean founder) {}
