package io.onefold.oracle.session;

import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.MutableView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.topology.ClusterState;
import io.onefold.core.topology.Redundancy;
import java.util.Optional;

/** Reads and updates the single row that holds the {@link ClusterState}. */
public final class ClusterStateTable {
  static final Table<ClusterState> STATE = new Table<>('C', ClusterState.class);

  private ClusterStateTable() {}

  public static Optional<ClusterState> find(KeyValueView view) {
    return STATE.get(view, TableKey.EMPTY);
  }

  public static ClusterState state(KeyValueView view) {
    return find(view)
        .orElseThrow(
            () -> new Refusal(RefusalReason.UNAVAILABLE, "the cluster has not been founded yet"));
  }

  /** Whether a name may enter the catalog: its epoch is between the fence and the current epoch. */
  public static boolean admits(ClusterState state, UniqueName name) {
    return !name.epoch().isBefore(state.fence()) && !state.epoch().isBefore(name.epoch());
  }

  /** Refuses unless the catalog has this incarnation and deletes are not held after a restore. */
  public static ClusterState requireDeletesAllowed(KeyValueView view, long incarnation) {
    ClusterState state = state(view);
    if (state.deletesHeld() || state.epoch().incarnation() != incarnation) {
      throw new Refusal(
          RefusalReason.CONFLICT,
          "the catalog was restored, so nodes delete nothing until `onefold catalog accept`");
    }
    return state;
  }

  static ClusterState createCluster(MutableView entries, ClusterChange.CreateCluster create) {
    if (find(entries).isEmpty()) {
      put(entries, ClusterState.founded(create.id(), create.replicas(), create.format()));
      if (create.code().isPresent()) {
        setRedundancy(
            entries, Redundancy.of(create.replicas()).withCode(create.code()), Optional.empty());
      }
    }
    return state(entries);
  }

  /** Begins the next epoch. */
  static ClusterState advance(MutableView entries, boolean tick, boolean membersChanged) {
    ClusterState old = state(entries);
    return put(
        entries,
        new ClusterState(
            old.id(),
            old.replicas(),
            old.epoch().next(),
            old.fence(),
            old.ticks() + (tick ? 1 : 0),
            old.membersVersion() + (membersChanged ? 1 : 0),
            old.deletesHeld(),
            old.format(),
            old.givenRedundancy(),
            old.redundancyChanged()));
  }

  static ClusterState set(MutableView entries, Epoch epoch, Epoch fence, boolean deletesHeld) {
    ClusterState old = state(entries);
    return put(
        entries,
        new ClusterState(
            old.id(),
            old.replicas(),
            epoch,
            fence,
            old.ticks(),
            old.membersVersion(),
            deletesHeld,
            old.format(),
            old.givenRedundancy(),
            old.redundancyChanged()));
  }

  static void setFormat(MutableView entries, int format) {
    ClusterState old = state(entries);
    put(
        entries,
        new ClusterState(
            old.id(),
            old.replicas(),
            old.epoch(),
            old.fence(),
            old.ticks(),
            old.membersVersion(),
            old.deletesHeld(),
            format,
            old.givenRedundancy(),
            old.redundancyChanged()));
  }

  static ClusterState setRedundancy(
      MutableView entries, Redundancy redundancy, Optional<Epoch> changed) {
    ClusterState old = state(entries);
    return put(
        entries,
        new ClusterState(
            old.id(),
            redundancy.replicas(),
            old.epoch(),
            old.fence(),
            old.ticks(),
            old.membersVersion(),
            old.deletesHeld(),
            old.format(),
            Optional.of(redundancy),
            changed));
  }

  private static ClusterState put(MutableView entries, ClusterState state) {
    STATE.put(entries, TableKey.EMPTY, state);
    return state;
  }
}
