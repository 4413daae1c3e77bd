package io.onefold.oracle.raft;

import io.onefold.cluster.tls.Tls;
import io.onefold.cluster.wire.Service;
import io.onefold.cluster.wire.WireClient;
import io.onefold.cluster.wire.WireServer;
import io.onefold.core.call.Address;
import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.core.call.Threads;
import io.onefold.core.catalog.Query;
import io.onefold.core.codec.MalformedException;
import io.onefold.oracle.group.CatalogFolder;
import io.onefold.oracle.group.Founding;
import io.onefold.oracle.group.PeerCall;
import io.onefold.oracle.group.PeerId;
import io.onefold.oracle.group.Quorum;
import io.onefold.oracle.group.Roster;
import io.onefold.oracle.group.Seat;
import io.onefold.oracle.group.Standing;
import io.onefold.oracle.ratis.Replicator;
import io.onefold.oracle.state.Rules;
import io.onefold.oracle.store.Commands;
import io.onefold.oracle.store.Mark;
import io.onefold.oracle.store.Page;
import io.onefold.oracle.store.Store;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A process's member of the catalog's Raft group. It finds its group, and outlasts disk faults. */
public final class Oracle implements AutoCloseable {
  /**
   * Where this oracle and the others are.
   *
   * @param join every oracle, this one included; empty for a lone process
   */
  public record Peers(String bind, Address self, List<Address> join) {}

  /**
   * An oracle's own view of its group.
   *
   * @param applied the index of the last entry that it has applied
   */
  public record Progress(boolean leads, long term, long applied, int voters) {}

  private record Running(Desk desk, Chores chores) {}

  private static final Logger LOG = LoggerFactory.getLogger(Oracle.class);
  private static final Duration TICK = Duration.ofMillis(200);
  private static final Duration AFTER_FAULT = Duration.ofSeconds(3);

  private final CatalogFolder folder;
  private final Peers peers;
  private final Rules rules;
  private final WireClient wire;
  private final Clock clock;
  private final RandomGenerator random;
  private final WireServer listener;
  private final Roster roster;
  private final ScheduledExecutorService timer =
      Executors.newSingleThreadScheduledExecutor(Threads.named("oracle"));
  private volatile @Nullable Running running;
  private volatile String obstacle = "it is starting";
  private long retryNanos = System.nanoTime();

  private Oracle(
      CatalogFolder folder,
      Peers peers,
      WireServer listener,
      Rules rules,
      WireClient wire,
      Clock clock,
      RandomGenerator random) {
    this.folder = folder;
    this.peers = peers;
    this.listener = listener;
    this.rules = rules;
    this.wire = wire;
    this.clock = clock;
    this.random = random;
    this.roster = new Roster(wire);
  }

  /** Returns at once, also without a majority. Refuses a taken port, or a folder that is unfit. */
  public static Oracle start(
      Path path,
      Peers peers,
      Optional<Tls> tls,
      Rules rules,
      WireServer streams,
      WireClient wire,
      Clock clock,
      RandomGenerator random) {
    CatalogFolder folder = new CatalogFolder(path, random);
    WireServer listener = WireServer.start(peers.bind(), peers.self().raftPort(), tls);
    Oracle oracle = new Oracle(folder, peers, listener, rules, wire, clock, random);
    try {
      if (folder.seat().isPresent() || peers.join().isEmpty()) {
        oracle.begin();
      }
    } catch (RuntimeException e) {
      oracle.close();
      throw e instanceof UncheckedIOException
          ? new Refusal(Reason.UNAVAILABLE, String.valueOf(e.getMessage()), e)
          : e;
    }
    Reception reception = new Reception(folder, peers.self(), oracle::desk, oracle::standing);
    listener.serve(Service.RAFT, reception::answerPeer);
    streams.serve(Service.CATALOG, reception::answerClient);
    oracle.timer.execute(oracle::tick);
    return oracle;
  }

  /** Asks no other oracle. Refused while this one is in no group. */
  public Progress progress() {
    Desk desk = desk();
    Replicator raft = desk.raft();
    return new Progress(
        raft.leadingTerm().isPresent(),
        raft.term(),
        desk.store().applied().index(),
        raft.voters().get(0).size());
  }

  /**
   * Why the group cannot count on this oracle for a majority: it is damaged, stopped, without a
   * vote or behind. Empty if it can. Asks no other oracle, and does not block.
   */
  public Optional<String> obstacle() {
    Running now = running;
    return now == null ? Optional.of(obstacle) : now.desk().raft().obstacle();
  }

  /** The direct way to this oracle, on which queries and their answers are not even encoded. */
  Link link() {
    return new Link() {
      @Override
      public Address address() {
        return peers.self();
      }

      @Override
      public <R> R call(Call<R> call, Duration timeout) {
        return desk().handle(call);
      }

      @Override
      public <R> Supplier<R> ask(Query<R> query) {
        return desk().ask(query);
      }
    };
  }

  Desk desk() {
    Running now = running;
    if (now == null) {
      throw new Refusal(Reason.UNAVAILABLE, obstacle);
    }
    return now.desk();
  }

  private synchronized void tick() {
    if (timer.isShutdown()) {
      return;
    }
    try {
      Running now = running;
      if (now != null) {
        now.desk().raft().fault().ifPresentOrElse(this::pause, () -> now.chores().run(standing()));
      } else if (System.nanoTime() - retryNanos >= 0) {
        roster.callRoll(Set.copyOf(peers.join()));
        begin();
      }
    } catch (RuntimeException e) {
      if (folder.seat().isEmpty() && e instanceof Refusal waiting) {
        obstacle = waiting.getMessage();
      } else if (e instanceof Refusal refusal && refusal.reason() == Reason.DAMAGED) {
        LOG.error("this oracle stops: {}", refusal.getMessage());
        end(refusal.getMessage());
        return;
      } else {
        pause(String.valueOf(e.getMessage()));
      }
    }
    Future<?> unused = timer.schedule(this::tick, TICK.toNanos(), TimeUnit.NANOSECONDS);
  }

  private void begin() {
    if (folder.seat().isEmpty()) {
      folder.take(Founding.decide(standing(), roster.answers(), random.nextLong()));
    }
    Store store = Store.open(folder.databases().open(), new Commands(rules));
    try {
      Replicator raft = new Replicator(folder, store, peers.self(), roster, this::dump);
      Quorum quorum = new Quorum(folder.id(), this::termOf);
      Retention retention = new Retention(raft, store, roster, folder);
      Desk desk = new Desk(store, raft, quorum, retention, rules, clock, peers.join().size());
      running = new Running(desk, new Chores(desk, folder, roster));
    } catch (RuntimeException e) {
      store.close();
      throw e;
    }
  }

  /** Nothing in memory is trusted after a fault. The next run starts from what is on disk. */
  private void pause(String fault) {
    LOG.error("this oracle stops, and tries again in {} s: {}", AFTER_FAULT.toSeconds(), fault);
    end("it stopped after a fault: " + fault);
    retryNanos = System.nanoTime() + AFTER_FAULT.toNanos();
  }

  private void end(String reason) {
    Running last = running;
    obstacle = reason;
    running = null;
    if (last != null) {
      last.desk().close();
    }
  }

  private Standing standing() {
    return new Standing(
        folder.id(),
        folder.seat().map(Seat::group),
        folder.isRestored(),
        peers.join(),
        Optional.ofNullable(running).map(now -> now.desk().raft().term()));
  }

  private OptionalLong termOf(PeerId peer) {
    try {
      Standing other = roster.call(roster.addressOf(peer), new PeerCall.Hello(), Link.PATIENCE);
      return other.id().equals(peer) && other.term().isPresent()
          ? OptionalLong.of(other.term().get())
          : OptionalLong.empty();
    } catch (Refusal | MalformedException silence) {
      return OptionalLong.empty();
    }
  }

  private Mark dump(PeerId from, Consumer<Page> pages) {
    Link link = new Link.Remote(roster.addressOf(from), wire);
    long name = random.nextLong();
    Mark mark = link.call(new Call.OpenDump(name, folder.seat().map(Seat::group)), Link.PATIENCE);
    link.readDump(name, pages);
    return mark;
  }

  @Override
  public synchronized void close() {
    if (!timer.isShutdown()) {
      timer.shutdownNow();
      Optional.ofNullable(running).ifPresent(now -> now.chores().handOver(folder.id()));
      end("it has stopped");
      listener.close();
      roster.close();
    }
  }
}
