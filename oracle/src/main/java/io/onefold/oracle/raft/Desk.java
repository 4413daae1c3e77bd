package io.onefold.oracle.raft;

import io.onefold.core.call.Done;
import io.onefold.core.call.Handlers;
import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.core.call.Replies;
import io.onefold.core.catalog.Change;
import io.onefold.core.catalog.Query;
import io.onefold.core.codec.Codecs;
import io.onefold.core.codec.Formats;
import io.onefold.oracle.group.PeerId;
import io.onefold.oracle.group.Quorum;
import io.onefold.oracle.ratis.Replicator;
import io.onefold.oracle.session.FormatRules;
import io.onefold.oracle.state.Rules;
import io.onefold.oracle.store.Command;
import io.onefold.oracle.store.Dumps;
import io.onefold.oracle.store.Mark;
import io.onefold.oracle.store.Store;
import java.io.UncheckedIOException;
import java.time.Clock;
import java.util.List;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Answers clients from one run of Ratis and its store. */
final class Desk implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Desk.class);
  private static final Handlers<Desk> HANDLERS = handlers();

  private final Store store;
  private final Replicator raft;
  private final Quorum quorum;
  private final Retention retention;
  private final Dumps dumps;
  private final Rules rules;
  private final Clock clock;
  private final int oracles;

  /**
   * Takes over the store, the replicator and the quorum. {@code oracles} is the join list's length.
   */
  Desk(
      Store store,
      Replicator raft,
      Quorum quorum,
      Retention retention,
      Rules rules,
      Clock clock,
      int oracles) {
    this.store = store;
    this.raft = raft;
    this.quorum = quorum;
    this.retention = retention;
    this.dumps = new Dumps(store);
    this.rules = rules;
    this.clock = clock;
    this.oracles = oracles;
  }

  private static Handlers<Desk> handlers() {
    Handlers<Desk> handlers = new Handlers<>();
    handlers.on(Call.Probe.class, (desk, call) -> done(desk::confirm));
    handlers.on(Call.Propose.class, (desk, call) -> desk.propose(call.command()));
    handlers.on(Call.Ask.class, (desk, call) -> desk.encodedAnswer(call.query()));
    handlers.on(Call.OpenDump.class, (desk, call) -> desk.openDump(call.name()));
    handlers.on(Call.ReadDump.class, (desk, call) -> desk.dumps.read(call.name(), call.from()));
    handlers.on(Call.EndDump.class, (desk, call) -> done(() -> desk.dumps.end(call.name())));
    handlers.on(Call.Compact.class, (desk, call) -> done(desk::compact));
    handlers.on(Call.Ping.class, (desk, call) -> Done.DONE);
    handlers.requireAll(Call.class);
    return handlers;
  }

  private static Done done(Runnable work) {
    work.run();
    return Done.DONE;
  }

  Replicator raft() {
    return raft;
  }

  Store store() {
    return store;
  }

  Retention retention() {
    return retention;
  }

  Dumps dumps() {
    return dumps;
  }

  <R> R handle(Call<R> call) {
    try {
      return HANDLERS.handle(this, call);
    } catch (UncheckedIOException e) {
      throw diskFailure(e);
    }
  }

  /** As {@link Link#ask}. */
  <R> Supplier<R> ask(Query<R> query) {
    confirm();
    Store.Reading reading = store.read();
    try (reading) {
      R answer = rules.answer(reading.view(), query);
      return () -> answer;
    } catch (UncheckedIOException e) {
      throw diskFailure(e);
    } catch (RuntimeException e) {
      if (!(e instanceof Refusal)) {
        LOG.error("the catalog's rule for {} failed", query.getClass().getSimpleName(), e);
      }
      // A store that was closed under the query is no answer to it.
      store.read().close();
      return () -> {
        throw Refusal.from(e);
      };
    }
  }

  private <R> byte[] encodedAnswer(Query<R> query) {
    Supplier<R> answer = ask(query);
    try {
      return Replies.answer(query, answer.get());
    } catch (Refusal refusal) {
      return Replies.refuse(refusal);
    }
  }

  private byte[] propose(Command<?> command) {
    requireLead();
    requireSeats(raft.voters());
    if (command instanceof Command.Batch batch) {
      requireFormat(batch);
    }
    byte[] entry =
        Codecs.of(Command.Stamped.class).encode(new Command.Stamped(clock.millis(), command));
    if (entry.length > Replicator.MAX_ENTRY_BYTES) {
      throw new Refusal(Reason.INVALID, "a batch of " + entry.length + " bytes is too large");
    }
    return raft.append(entry, Link.PATIENCE);
  }

  /** An oracle of an older release stops at an entry that it cannot read, so none may be logged. */
  private void requireFormat(Command.Batch batch) {
    int format = appliedFormat();
    if (format < Formats.NEWEST) {
      for (byte[] change : batch.changes()) {
        Formats.requireAllowed(Codecs.of(Change.class).decode(change).formatNeeded(), format);
      }
    }
  }

  /** The cluster's format, as far as this oracle has applied the log. */
  int appliedFormat() {
    try (Store.Reading reading = store.read()) {
      return FormatRules.current(reading.view());
    }
  }

  /** A founder gives dumps before it has company, since that is how it gets any. */
  private Mark openDump(long name) {
    confirm(requireLead(), raft.voters());
    return dumps.open(name);
  }

  private void compact() {
    store.compact();
    Refusal.join(retention.trimClosely());
  }

  /**
   * A leader applies a change before it acknowledges it. So once it is known still to lead, its
   * store holds all that any client has seen.
   */
  private void confirm() {
    long term = requireLead();
    List<List<PeerId>> voters = raft.voters();
    requireSeats(voters);
    confirm(term, voters);
  }

  private void confirm(long term, List<List<PeerId>> voters) {
    if (voters.size() > 1 || voters.get(0).size() > 1) {
      quorum.confirm(term, voters);
    }
    if (requireLead() != term) {
      throw new Refusal(Reason.UNAVAILABLE, "it no longer leads");
    }
  }

  private long requireLead() {
    return raft.leadingTerm()
        .orElseThrow(() -> new Refusal(Reason.UNAVAILABLE, "it does not lead"));
  }

  /** Otherwise a founder would acknowledge changes that are on its own disk alone. */
  private void requireSeats(List<List<PeerId>> voters) {
    if (voters.get(0).size() <= oracles / 2) {
      throw new Refusal(Reason.UNAVAILABLE, "it waits for the other oracles to join");
    }
  }

  private static Refusal diskFailure(UncheckedIOException failure) {
    LOG.error("the catalog's disk failed: {}", failure.getMessage());
    return new Refusal(Reason.UNAVAILABLE, "its disk failed: " + failure.getMessage(), failure);
  }

  @Override
  public void close() {
    quorum.close();
    raft.close();
    dumps.close();
    store.close();
  }
}
