package io.onefold.oracle.session;

import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.Name;
import io.onefold.core.member.ClusterState;
import io.onefold.core.table.Editable;
import io.onefold.core.table.Key;
import io.onefold.core.table.Table;
import io.onefold.core.table.View;
import java.util.Optional;

/** The one record of the cluster's state. */
public final class Epochs {
  static final Table<ClusterState> STATE = new Table<>('C', ClusterState.class);

  private Epochs() {}

  public static Optional<ClusterState> find(View view) {
    return STATE.get(view, Key.EMPTY);
  }

  public static ClusterState state(View view) {
    return find(view)
        .orElseThrow(() -> new Refusal(Reason.UNAVAILABLE, "the cluster has not been founded yet"));
  }

  /** Whether a name may still enter the catalog. */
  public static boolean admits(ClusterState state, Name name) {
    return !name.epoch().isBefore(state.fence()) && !state.epoch().isBefore(name.epoch());
  }

  /** Refuses unless the catalog is that incarnation, and may tell nodes to delete. */
  public static ClusterState requireAuthority(View view, long incarnation) {
    ClusterState state = state(view);
    if (state.deletesHeld() || state.epoch().incarnation() != incarnation) {
      throw new Refusal(
          Reason.CONFLICT,
          "the catalog was restored, so nodes delete nothing until `onefold catalog accept`");
    }
    return state;
  }

  static ClusterState found(Editable entries, ClusterChange.Found found) {
    return find(entries)
        .orElseGet(
            () -> put(entries, ClusterState.founded(found.id(), found.replicas(), found.format())));
  }

  /** Begins the next epoch. */
  static ClusterState advance(Editable entries, boolean tick, boolean membersChanged) {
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
            old.format()));
  }

  static ClusterState set(Editable entries, Epoch epoch, Epoch fence, boolean deletesHeld) {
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
            old.format()));
  }

  static void setFormat(Editable entries, int format) {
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
            format));
  }

  private static ClusterState put(Editable entries, ClusterState state) {
    STATE.put(entries, Key.EMPTY, state);
    return state;
  }
}
