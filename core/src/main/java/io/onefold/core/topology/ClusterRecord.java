package io.onefold.core.topology;

import io.onefold.core.codec.Formats;
import io.onefold.core.codec.Since;
import io.onefold.core.manifest.Epoch;
import java.util.Optional;

/**
 * What the catalog says of the cluster as a whole.
 *
 * @param fence names of earlier epochs can no longer enter the catalog
 * @param ticks counts the coordinator's heartbeats, by which unrenewed sessions expire
 * @param membersVersion changes whenever a {@link NodeRecord} does
 * @param deletesHeld set when the catalog is older than the nodes' data, until an operator accepts
 *     that
 * @param format the newest format that processes may store or send
 * @param givenRedundancy empty while only the replicas have been given; see {@link #redundancy}
 * @param redundancyChanged the epoch that began with the last change of the replicas or zones
 */
public record ClusterRecord(
    String id,
    int replicas,
    Epoch epoch,
    Epoch fence,
    long ticks,
    long membersVersion,
    boolean deletesHeld,
    @Since(value = 2, byDefault = Formats.FIRST) int format,
    @Since(2) Optional<Redundancy> givenRedundancy,
    @Since(2) Optional<Epoch> redundancyChanged) {

  public ClusterRecord {
    Formats.requireKnown(format);
  }

  /** The state of a cluster that has just been created. */
  public static ClusterRecord founded(String id, int replicas, int format) {
    Epoch first = new Epoch(1, 0);
    return new ClusterRecord(
        id, replicas, first, first, 0, 0, false, format, Optional.empty(), Optional.empty());
  }

  public Redundancy redundancy() {
    return givenRedundancy.orElseGet(() -> Redundancy.of(replicas));
  }

  /** Whether entries may differ in their number of replicas, or be sealed. */
  public boolean hasFlexibleLayouts() {
    return format > Formats.FIRST;
  }

  /** The zones that a write needs. */
  public int minZones() {
    return hasFlexibleLayouts() ? redundancy().minZones() : replicas;
  }
}
