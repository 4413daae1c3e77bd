package io.onefold.core.member;

import io.onefold.core.manifest.Epoch;

/**
 * What the catalog says of the cluster as a whole.
 *
 * @param fence names of earlier epochs can no longer enter the catalog
 * @param ticks counts the coordinator's beats, by which silent sessions expire
 * @param membersVersion changes whenever a {@link Member} does
 * @param deletesHeld set when the catalog is older than the nodes' data, until an operator accepts
 *     that
 */
public record ClusterState(
    String id,
    int replicas,
    Epoch epoch,
    Epoch fence,
    long ticks,
    long membersVersion,
    boolean deletesHeld) {}
