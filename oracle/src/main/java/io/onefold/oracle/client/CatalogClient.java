package io.onefold.oracle.client;

import io.onefold.cluster.wire.WireClient;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.CatalogChange;
import io.onefold.core.catalog.CatalogQuery;
import io.onefold.core.catalog.ClusterQuery;
import io.onefold.core.codec.Codecs;
import io.onefold.core.codec.Formats;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.ReplyCodec;
import io.onefold.core.topology.ClusterState;
import io.onefold.oracle.service.Oracle;
import io.onefold.oracle.service.OracleConnection;
import io.onefold.oracle.service.OracleRequest;
import java.io.OutputStream;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.random.RandomGenerator;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A process's way to the catalog. Safe for any number of threads. */
public final class CatalogClient implements Catalog, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(CatalogClient.class);
  private static final Duration COMPACTION = Duration.ofMinutes(30);

  private final List<OracleConnection> links;
  private final LeaderFinder leader;
  private final ChangeBatcher batcher;
  private final Clock clock;
  private final RandomGenerator random;

  /** A format that the cluster is known to have reached. */
  private volatile int confirmedFormat = Formats.FIRST;

  /** {@code local} is this process's own oracle, which is called directly. */
  public CatalogClient(
      List<ProcessAddress> oracles,
      Optional<Oracle> local,
      WireClient wire,
      Clock clock,
      RandomGenerator random) {
    Map<ProcessAddress, OracleConnection> byAddress = new LinkedHashMap<>();
    oracles.forEach(address -> byAddress.put(address, new OracleConnection.Remote(address, wire)));
    local
        .map(Oracle::localConnection)
        .ifPresent(connection -> byAddress.put(connection.address(), connection));
    if (byAddress.isEmpty()) {
      throw new IllegalArgumentException("a catalog needs an oracle");
    }
    this.links = List.copyOf(byAddress.values());
    this.leader = new LeaderFinder(links, System::nanoTime);
    this.batcher = ChangeBatcher.start(leader, random.nextLong());
    this.clock = clock;
    this.random = random;
  }

  @Override
  public <R> R change(CatalogChange<R> change) {
    requireFormat(change.formatNeeded());
    byte[] encoded = Codecs.of(CatalogChange.class).encode(change);
    return ReplyCodec.open(change, Refusal.join(batcher.submit(encoded)));
  }

  /** The leader checks too, but it refuses the whole batch, with other callers' changes. */
  @Override
  public void requireFormat(int needed) {
    if (needed > confirmedFormat) {
      Catalog.super.requireFormat(needed);
      confirmedFormat = needed;
    }
  }

  @Override
  public <R> R query(CatalogQuery<R> query) {
    requireFormat(query.formatNeeded());
    return leader.call(System.nanoTime(), connection -> connection.ask(query)).get();
  }

  /** The oracle that led at the last call, unless it has failed since. Does not block. */
  public Optional<ProcessAddress> leader() {
    return leader.address();
  }

  /** Has each oracle give back the space of what was deleted. One that is away is left out. */
  public void compact() {
    List<Refusal> failures = new ArrayList<>();
    for (OracleConnection connection : links) {
      try {
        // An oracle that hangs is found out in seconds, not after the time that compacting may
        // take.
        connection.call(new OracleRequest.Ping(), OracleConnection.PATIENCE);
        connection.call(new OracleRequest.Compact(), COMPACTION);
      } catch (Refusal refusal) {
        LOG.warn(
            "the oracle at {} did not compact: {}", connection.address(), refusal.getMessage());
        failures.add(refusal);
      }
    }
    if (failures.size() == links.size()) {
      throw failures.get(0);
    }
  }

  /**
   * Writes the catalog as it is at one moment, for {@link CatalogBackup#restore}, while changes go
   * on. A backup that failed half-way is one that restore refuses.
   */
  public void backUp(OutputStream out) {
    long name = random.nextLong();
    OracleConnection source =
        leader.call(
            System.nanoTime(),
            connection -> {
              connection.call(
                  new OracleRequest.OpenDump(name, Optional.empty()), OracleConnection.PATIENCE);
              return connection;
            });
    // Asked after the dump was opened, so that the dump holds nothing of a newer format.
    int format = query(new ClusterQuery.State()).map(ClusterState::format).orElse(Formats.FIRST);
    source.readDump(name, CatalogBackup.writer(out, format, clock.instant()));
  }

  @Override
  public void close() {
    batcher.close();
    leader.close();
  }
}
