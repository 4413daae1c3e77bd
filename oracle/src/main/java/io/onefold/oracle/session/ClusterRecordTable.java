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
import io.onefold.core.topology.ClusterRecord;
import io.onefold.core.topology.Redundancy;
import java.util.Optional;

/** Reads and updates the single row that holds the {@link ClusterRecord}. */
public final class ClusterRecordTable {
  static final Table<ClusterRecord> STATE = new Table<>('C', ClusterRecord.class);

  private ClusterRecordTable() {}

  public static Optional<ClusterRecord> find(KeyValueView view) {
    return STATE.get(view, TableKey.EMPTY);
  }

  public static ClusterRecord state(KeyValueView view) {
    return find(view)
        .orElseThrow(
            () -> new Refusal(RefusalReason.UNAVAILABLE, "the cluster has not been founded yet"));
  }

  /** Whether a name may enter the catalog: its epoch is between the fence and the current epoch. */
  public static boolean admits(ClusterRecord state, UniqueName name) {
    return !name.epoch().isBefore(state.fence()) && !state.epoch().isBefore(name.epoch());
  }

  /** Refuses unless the catalog has this incarnation and deletes are not held after a restore. */
  public static ClusterRecord requireDeletesAllowed(KeyValueView view, long incarnation) {
    ClusterRecord state = state(view);
    if (state.deletesHeld() || state.epoch().incarnation() != incarnation) {
      throw new Refusal(
          RefusalReason.CONFLICT,
          "the catalog was restored, so nodes delete nothing until `onefold catalog accept`");
    }
    return state;
  }

  static ClusterRecord createCluster(MutableView entries, ClusterChange.CreateCluster create) {
    if (find(entries).isEmpty()) {
      put(entries, ClusterRecord.founded(create.id(), create.replicas(), create.format()));
      if (create.code().isPresent()) {
        setRedundancy(
            entries, Redundancy.of(create.replicas()).withCode(create.code()), Optional.empty());
      }
    }
    return state(entries);
  }

  /** Begins the next epoch. */
  static ClusterRecord advance(MutableView entries, boolean tick, boolean membersChanged) {
    ClusterRecord old = state(entries);
    return put(
        entries,
        new ClusterRecord(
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

  static ClusterRecord set(MutableView entries, Epoch epoch, Epoch fence, boolean deletesHeld) {
    ClusterRecord old = state(entries);
    return put(
        entries,
        new ClusterRecord(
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
    ClusterRecord old = state(entries);
    put(
        entries,
        new ClusterRecord(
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

  static ClusterRecord setRedundancy(
      MutableView entries, Redundancy redundancy, Optional<Epoch> changed) {
    ClusterRecord old = state(entries);
    return put(
        entries,
        new ClusterRecord(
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

  private static ClusterRecord put(MutableView entries, ClusterRecord state) {
    STATE.put(entries, TableKey.EMPTY, state);
    return state;
  }
}
