package io.onefold.oracle.session;

import io.onefold.core.call.Done;
import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.ClusterChange.Advance;
import io.onefold.core.catalog.ClusterChange.CloseSession;
import io.onefold.core.catalog.ClusterChange.OpenSession;
import io.onefold.core.catalog.ClusterChange.RenewSession;
import io.onefold.core.catalog.ClusterQuery;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.member.ClusterState;
import io.onefold.core.table.Editable;
import io.onefold.core.table.Key;
import io.onefold.core.table.Table;
import io.onefold.core.table.View;
import io.onefold.oracle.state.Rules;
import io.onefold.oracle.state.Transaction;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** Sessions, and the fence that follows from their pins. */
public final class Sessions {
  /** A session expires when it lets this many ticks pass in silence. */
  private static final int SILENT_TICKS = 4;

  /**
   * A process's latest session. That of a process with nodes is kept when it ends.
   *
   * @param pin empty once the session has ended
   * @param acknowledged the latest epoch that the process has said it knows
   */
  record Session(
      Epoch opened, Optional<Epoch> pin, long heardAtTick, Epoch acknowledged, boolean hasNodes) {}

  /** By process. */
  static final Table<Session> SESSIONS = new Table<>('S', Session.class);

  private Sessions() {}

  public static void register(Rules rules) {
    rules.onChange(ClusterChange.Found.class, (tx, found) -> Epochs.found(tx.entries(), found));

    rules.onChange(OpenSession.class, Sessions::open);
    rules.onChange(RenewSession.class, Sessions::renew);
    rules.onChange(CloseSession.class, Sessions::close);
    rules.onChange(Advance.class, Sessions::advance);
    rules.onChange(ClusterChange.AllowDeletes.class, Incarnations::allowDeletes);
    rules.onQuery(ClusterQuery.State.class, (view, query) -> Epochs.find(view));
    rules.onQuery(ClusterQuery.LiveProcesses.class, (view, query) -> liveProcesses(view));
    Registry.register(rules);
    FormatRules.register(rules);
  }

  private static ClusterState open(Transaction tx, OpenSession open) {
    Editable entries = tx.entries();
    open.witnessed().forEach((node, witnessed) -> holdDeletesIfBehind(tx, node, witnessed));
    ClusterState state = Epochs.advance(entries, false, Registry.enrol(entries, open));
    Epoch now = state.epoch();
    boolean hasNodes =
        !open.nodes().isEmpty()
            || SESSIONS.get(entries, key(open.process())).map(Session::hasNodes).orElse(false);
    SESSIONS.put(
        entries,
        key(open.process()),
        new Session(now, Optional.of(now), state.ticks(), now, hasNodes));
    return moveFence(entries);
  }

  /**
   * Only a process moves its own acknowledged epoch on, and its nodes learn of that afterwards. So
   * a node that has witnessed a later one shows that the catalog's folder was rolled back, however
   * far the catalog has counted since.
   */
  private static void holdDeletesIfBehind(Transaction tx, NodeId node, Epoch witnessed) {
    Editable entries = tx.entries();
    ClusterState state = Epochs.state(entries);
    Epoch acknowledged =
        Registry.find(entries, node)
            .flatMap(member -> SESSIONS.get(entries, key(member.process())))
            .map(Session::acknowledged)
            .orElse(Epoch.ZERO);
    boolean known = state.deletesHeld() && witnessed.incarnation() < state.epoch().incarnation();
    if (acknowledged.isBefore(witnessed) && !known) {
      Incarnations.beginAfter(entries, state.epoch().orLater(witnessed), tx.nowMillis());
    }
  }

  private static Done renew(Transaction tx, RenewSession renew) {
    Editable entries = tx.entries();
    ClusterState state = Epochs.state(entries);
    Session session =
        live(entries, renew.process(), renew.session())
            .filter(found -> !state.epoch().isBefore(renew.acknowledged()))
            .orElseThrow(() -> new Refusal(Reason.MISSING, "the session has ended"));
    SESSIONS.put(
        entries,
        key(renew.process()),
        new Session(
            session.opened(),
            Optional.of(renew.pin()),
            state.ticks(),
            session.acknowledged().orLater(renew.acknowledged()),
            session.hasNodes()));
    moveFence(entries);
    return Done.DONE;
  }

  private static Done close(Transaction tx, CloseSession close) {
    live(tx.entries(), close.process(), close.session())
        .ifPresent(session -> end(tx.entries(), key(close.process()), session));
    moveFence(tx.entries());
    return Done.DONE;
  }

  private static ClusterState advance(Transaction tx, Advance advance) {
    Editable entries = tx.entries();
    ClusterState state = Epochs.advance(entries, advance.tick(), false);
    for (Table.Row<Session> row : SESSIONS.all(entries)) {
      if (row.value().pin().isPresent()
          && state.ticks() - row.value().heardAtTick() > SILENT_TICKS) {
        end(entries, row.key(), row.value());
      }
    }
    return moveFence(entries);
  }

  static void endAll(Editable entries) {
    SESSIONS.all(entries).forEach(row -> end(entries, row.key(), row.value()));
  }

  private static void end(Editable entries, Key key, Session session) {
    if (session.hasNodes()) {
      SESSIONS.put(
          entries,
          key,
          new Session(
              session.opened(),
              Optional.empty(),
              session.heardAtTick(),
              session.acknowledged(),
              true));
    } else {
      SESSIONS.delete(entries, key);
    }
  }

  private static ClusterState moveFence(Editable entries) {
    ClusterState state = Epochs.state(entries);
    Epoch oldestPin =
        SESSIONS.all(entries).stream()
            .flatMap(row -> row.value().pin().stream())
            .min(Comparator.naturalOrder())
            .orElse(state.epoch());
    return Epochs.set(
        entries, state.epoch(), state.fence().orLater(oldestPin), state.deletesHeld());
  }

  private static Optional<Session> live(View view, long process, Epoch opened) {
    return SESSIONS
        .get(view, key(process))
        .filter(session -> session.opened().equals(opened) && session.pin().isPresent());
  }

  private static List<Long> liveProcesses(View view) {
    return SESSIONS.all(view).stream()
        .filter(row -> row.value().pin().isPresent())
        .map(row -> row.key().reader().fixed(Long.BYTES))
        .toList();
  }

  private static Key key(long process) {
    return Key.EMPTY.fixed(process, Long.BYTES);
  }
}
