package io.onefold.oracle.session;

import io.onefold.core.catalog.ClusterChange.AdvanceEpoch;
import io.onefold.core.catalog.ClusterChange.CloseSession;
import io.onefold.core.catalog.ClusterChange.OpenSession;
import io.onefold.core.catalog.ClusterChange.RenewSession;
import io.onefold.core.catalog.ClusterQuery;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.MutableView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.rpc.Done;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.topology.ClusterRecord;
import io.onefold.oracle.rules.CatalogRuleRegistry;
import io.onefold.oracle.rules.Transaction;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** Rules that open, renew and expire sessions, and advance the fence to their oldest pin. */
public final class SessionRules {
  /** A session expires after more than this many ticks without a renewal. */
  private static final int EXPIRY_TICKS = 4;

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

  private SessionRules() {}

  static void register(CatalogRuleRegistry rules) {

    rules.onChange(OpenSession.class, SessionRules::open);
    rules.onChange(RenewSession.class, SessionRules::renew);
    rules.onChange(CloseSession.class, SessionRules::close);
    rules.onChange(AdvanceEpoch.class, SessionRules::advance);

    rules.onQuery(ClusterQuery.LiveProcesses.class, (view, query) -> liveProcesses(view));
  }

  private static ClusterRecord open(Transaction tx, OpenSession open) {
    MutableView entries = tx.entries();
    open.witnessed().forEach((node, witnessed) -> holdDeletesIfBehind(tx, node, witnessed));
    ClusterRecord state =
        ClusterRecordTable.advance(entries, false, NodeMembershipRules.recordNodes(entries, open));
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
   * Detects a rollback of the catalog's folder. Only a process advances its own acknowledged epoch,
   * and its nodes learn of it afterwards. So a node that has witnessed a later epoch proves a
   * rollback, however far the catalog's epoch has advanced since.
   */
  private static void holdDeletesIfBehind(Transaction tx, NodeId node, Epoch witnessed) {
    MutableView entries = tx.entries();
    ClusterRecord state = ClusterRecordTable.state(entries);
    Epoch acknowledged =
        NodeMembershipRules.find(entries, node)
            .flatMap(member -> SESSIONS.get(entries, key(member.process())))
            .map(Session::acknowledged)
            .orElse(Epoch.ZERO);
    boolean known = state.deletesHeld() && witnessed.incarnation() < state.epoch().incarnation();
    if (acknowledged.isBefore(witnessed) && !known) {
      RestoreRules.beginAfter(entries, state.epoch().orLater(witnessed), tx.nowMillis());
    }
  }

  private static Done renew(Transaction tx, RenewSession renew) {
    MutableView entries = tx.entries();
    ClusterRecord state = ClusterRecordTable.state(entries);
    Session session =
        live(entries, renew.process(), renew.session())
            .filter(found -> !state.epoch().isBefore(renew.acknowledged()))
            .orElseThrow(() -> new Refusal(RefusalReason.MISSING, "the session has ended"));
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

  private static ClusterRecord advance(Transaction tx, AdvanceEpoch advance) {
    MutableView entries = tx.entries();
    ClusterRecord state = ClusterRecordTable.advance(entries, advance.tick(), false);
    if (advance.tick() && state.hasFlexibleLayouts()) {
      EpochTimes.mark(tx, state.epoch());
    }
    for (Table.Row<Session> row : SESSIONS.all(entries)) {
      if (row.value().pin().isPresent()
          && state.ticks() - row.value().heardAtTick() > EXPIRY_TICKS) {
        end(entries, row.key(), row.value());
      }
    }
    return moveFence(entries);
  }

  static void endAll(MutableView entries) {
    SESSIONS.all(entries).forEach(row -> end(entries, row.key(), row.value()));
  }

  private static void end(MutableView entries, TableKey key, Session session) {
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

  private static ClusterRecord moveFence(MutableView entries) {
    ClusterRecord state = ClusterRecordTable.state(entries);
    Epoch oldestPin =
        SESSIONS.all(entries).stream()
            .flatMap(row -> row.value().pin().stream())
            .min(Comparator.naturalOrder())
            .orElse(state.epoch());
    return ClusterRecordTable.set(
        entries, state.epoch(), state.fence().orLater(oldestPin), state.deletesHeld());
  }

  private static Optional<Session> live(KeyValueView view, long process, Epoch opened) {
    return SESSIONS
        .get(view, key(process))
        .filter(session -> session.opened().equals(opened) && session.pin().isPresent());
  }

  private static List<Long> liveProcesses(KeyValueView view) {
    return SESSIONS.all(view).stream()
        .filter(row -> row.value().pin().isPresent())
        .map(row -> row.key().reader().fixed(Long.BYTES))
        .toList();
  }

  private static TableKey key(long process) {
    return TableKey.EMPTY.fixed(process, Long.BYTES);
  }
}
