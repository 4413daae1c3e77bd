package io.onefold.oracle.service;

import io.onefold.core.catalog.CatalogChange;
import io.onefold.core.catalog.CatalogQuery;
import io.onefold.core.codec.Codecs;
import io.onefold.core.codec.Formats;
import io.onefold.core.rpc.Done;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.rpc.ReplyCodec;
import io.onefold.core.rpc.RequestHandlers;
import io.onefold.oracle.membership.LeadershipCheck;
import io.onefold.oracle.membership.PeerId;
import io.onefold.oracle.replication.RaftReplicator;
import io.onefold.oracle.rules.CatalogRuleRegistry;
import io.onefold.oracle.session.FormatRules;
import io.onefold.oracle.store.CatalogStore;
import io.onefold.oracle.store.LogCommand;
import io.onefold.oracle.store.LogPosition;
import io.onefold.oracle.store.OpenDumps;
import java.io.UncheckedIOException;
import java.time.Clock;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Serves clients' requests from one {@link RaftReplicator} and its store. Thread-safe. Refuses with
 * UNAVAILABLE if the disk fails, or if a request needs the leader and this oracle does not lead.
 */
final class CatalogService implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(CatalogService.class);
  private static final RequestHandlers<CatalogService> HANDLERS = handlers();
  private static final int MAX_BATCH_REPLY_BYTES = 4 << 20;

  private final CatalogStore store;
  private final RaftReplicator raft;
  private final LeadershipCheck leadershipCheck;
  private final LogRetention retention;
  private final OpenDumps dumps;
  private final CatalogRuleRegistry rules;
  private final Clock clock;
  private final int oracles;

  /**
   * Takes ownership of the store, the replicator and the leadership check. {@code oracles} is the
   * length of the join list.
   */
  CatalogService(
      CatalogStore store,
      RaftReplicator raft,
      LeadershipCheck leadershipCheck,
      LogRetention retention,
      CatalogRuleRegistry rules,
      Clock clock,
      int oracles) {
    this.store = store;
    this.raft = raft;
    this.leadershipCheck = leadershipCheck;
    this.retention = retention;
    this.dumps = new OpenDumps(store);
    this.rules = rules;
    this.clock = clock;
    this.oracles = oracles;
  }

  private static RequestHandlers<CatalogService> handlers() {
    RequestHandlers<CatalogService> handlers = new RequestHandlers<>();
    handlers.on(OracleRequest.Probe.class, (service, call) -> done(service::confirmLeadership));
    handlers.on(OracleRequest.Propose.class, (service, call) -> service.propose(call.command()));
    handlers.on(
        OracleRequest.Ask.class, (service, call) -> service.askAll(List.of(call.query())).get(0));
    handlers.on(OracleRequest.AskAll.class, (service, call) -> service.askAll(call.queries()));
    handlers.on(OracleRequest.OpenDump.class, (service, call) -> service.openDump(call.name()));
    handlers.on(
        OracleRequest.ReadDump.class,
        (service, call) -> service.dumps.read(call.name(), call.from()));
    handlers.on(
        OracleRequest.EndDump.class, (service, call) -> done(() -> service.dumps.end(call.name())));
    handlers.on(OracleRequest.Compact.class, (service, call) -> done(service::compact));
    handlers.on(OracleRequest.Ping.class, (service, call) -> Done.DONE);
    handlers.requireAll(OracleRequest.class);
    return handlers;
  }

  private static Done done(Runnable work) {
    work.run();
    return Done.DONE;
  }

  RaftReplicator raft() {
    return raft;
  }

  CatalogStore store() {
    return store;
  }

  LogRetention retention() {
    return retention;
  }

  OpenDumps dumps() {
    return dumps;
  }

  <R> R handle(OracleRequest<R> request) {
    try {
      return HANDLERS.handle(this, request);
    } catch (UncheckedIOException e) {
      throw diskFailure(e);
    }
  }

  /** As {@link OracleConnection#ask}. */
  <R> Supplier<R> ask(CatalogQuery<R> query) {
    confirmLeadership();
    return answer(query);
  }

  private List<byte[]> askAll(List<CatalogQuery<?>> queries) {
    confirmLeadership();
    List<byte[]> replies = new ArrayList<>();
    long bytes = 0;
    for (CatalogQuery<?> query : queries) {
      byte[] reply = encodedAnswer(query);
      bytes += reply.length;
      if (bytes > MAX_BATCH_REPLY_BYTES && !replies.isEmpty()) {
        break;
      }
      replies.add(reply);
    }
    return replies;
  }

  private <R> Supplier<R> answer(CatalogQuery<R> query) {
    CatalogStore.ReadView readView = store.read();
    try (readView) {
      R answer = rules.answer(readView.view(), query);
      return () -> answer;
    } catch (UncheckedIOException e) {
      throw diskFailure(e);
    } catch (RuntimeException e) {
      if (!(e instanceof Refusal)) {
        LOG.error("the catalog's rule for {} failed", query.getClass().getSimpleName(), e);
      }
      // Throws UNAVAILABLE instead if the store was closed during the query.
      store.read().close();
      return () -> {
        throw Refusal.from(e);
      };
    }
  }

  private <R> byte[] encodedAnswer(CatalogQuery<R> query) {
    Supplier<R> answer = answer(query);
    try {
      return ReplyCodec.answer(query, answer.get());
    } catch (Refusal refusal) {
      return ReplyCodec.refuse(refusal);
    }
  }

  private byte[] propose(LogCommand<?> command) {
    requireLeader();
    requireMajorityJoined(raft.voters());
    if (command instanceof LogCommand.Batch batch) {
      requireFormat(batch);
    }
    byte[] entry =
        Codecs.of(LogCommand.Stamped.class).encode(new LogCommand.Stamped(clock.millis(), command));
    if (entry.length > RaftReplicator.MAX_ENTRY_BYTES) {
      throw new Refusal(
          RefusalReason.INVALID, "a batch of " + entry.length + " bytes is too large");
    }
    return raft.append(entry, OracleConnection.CALL_TIMEOUT);
  }

  /** An oracle of an older release stops at an entry that it cannot read, so none may be logged. */
  private void requireFormat(LogCommand.Batch batch) {
    int format = appliedFormat();
    if (format < Formats.NEWEST) {
      for (byte[] change : batch.changes()) {
        Formats.requireAllowed(
            Codecs.of(CatalogChange.class).decode(change).formatNeeded(), format);
      }
    }
  }

  /** The cluster's format, as far as this oracle has applied the log. */
  int appliedFormat() {
    try (CatalogStore.ReadView readView = store.read()) {
      return FormatRules.current(readView.view());
    }
  }

  /** Does not wait for a majority to join, because new members may need a dump in order to join. */
  private LogPosition openDump(long name) {
    confirmLeadership(requireLeader(), raft.voters());
    return dumps.open(name);
  }

  private void compact() {
    store.compact();
    Refusal.join(retention.trimIgnoringUnreachable());
  }

  /**
   * Confirms leadership before a read. A leader applies a change before it acknowledges it, so a
   * confirmed leader's store holds everything that any client has seen.
   */
  private void confirmLeadership() {
    long term = requireLeader();
    List<List<PeerId>> voters = raft.voters();
    requireMajorityJoined(voters);
    confirmLeadership(term, voters);
  }

  private void confirmLeadership(long term, List<List<PeerId>> voters) {
    if (voters.size() > 1 || voters.get(0).size() > 1) {
      leadershipCheck.confirm(term, voters);
    }
    if (requireLeader() != term) {
      throw new Refusal(RefusalReason.UNAVAILABLE, "it no longer leads");
    }
  }

  private long requireLeader() {
    return raft.leadingTerm()
        .orElseThrow(() -> new Refusal(RefusalReason.UNAVAILABLE, "it does not lead"));
  }

  /** Keeps a founder from acknowledging changes that are only on its own disk. */
  private void requireMajorityJoined(List<List<PeerId>> voters) {
    if (voters.get(0).size() <= oracles / 2) {
      throw new Refusal(RefusalReason.UNAVAILABLE, "it waits for the other oracles to join");
    }
  }

  private static Refusal diskFailure(UncheckedIOException failure) {
    LOG.error("the catalog's disk failed: {}", failure.getMessage());
    return new Refusal(
        RefusalReason.UNAVAILABLE, "its disk failed: " + failure.getMessage(), failure);
  }

  @Override
  public void close() {
    leadershipCheck.close();
    raft.close();
    dumps.close();
    store.close();
  }
}
