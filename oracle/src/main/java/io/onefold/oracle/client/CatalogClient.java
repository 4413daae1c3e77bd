package io.onefold.oracle.client;

import io.onefold.cluster.wire.WireClient;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.CatalogChange;
import io.onefold.core.catalog.CatalogQuery;
import io.onefold.core.codec.Codecs;
import io.onefold.core.codec.Formats;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.ReplyCodec;
import io.onefold.core.topology.ClusterRecord;
import io.onefold.oracle.service.OracleConnection;
import io.onefold.oracle.service.OracleRaftMember;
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

/**
 * Sends a process's changes and queries to the catalog's leader, and retries across elections.
 * Thread-safe. A change that fails with UNAVAILABLE was applied once or not at all.
 */
public final class CatalogClient implements Catalog, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(CatalogClient.class);
  private static final Duration COMPACTION_TIMEOUT = Duration.ofMinutes(30);

  private final List<OracleConnection> connections;
  private final LeaderFailoverCaller leader;
  private final ChangeBatcher batcher;
  private final Clock clock;
  private final RandomGenerator random;

  /** A format that the cluster is known to have reached. */
  private volatile int confirmedFormat = Formats.FIRST;

  /** {@code local} is this process's own oracle, which is called directly. */
  public CatalogClient(
      List<ProcessAddress> oracles,
      Optional<OracleRaftMember> local,
      WireClient wire,
      Clock clock,
      RandomGenerator random) {
    Map<ProcessAddress, OracleConnection> byAddress = new LinkedHashMap<>();
    oracles.forEach(
        address ->
            byAddress.put(
                address,
                new BatchingConnection(
                    new OracleConnection.Remote(address, wire), () -> confirmedFormat)));
    local
        .map(OracleRaftMember::localConnection)
        .ifPresent(connection -> byAddress.put(connection.address(), connection));
    if (byAddress.isEmpty()) {
      throw new IllegalArgumentException("a catalog needs an oracle");
    }
    this.connections = List.copyOf(byAddress.values());
    this.leader = new LeaderFailoverCaller(connections, System::nanoTime);
    this.batcher = ChangeBatcher.start(leader, random.nextLong());
    this.clock = clock;
    this.random = random;
  }

  @Override
  public <R> R change(CatalogChange<R> change) {
    requireFormat(Formats.neededUnlessNewest(confirmedFormat, change::formatNeeded));
    byte[] encoded = Codecs.of(CatalogChange.class).encode(change);
    R reply = ReplyCodec.open(change, Refusal.join(batcher.submit(encoded)));
    if (reply instanceof ClusterRecord state) {
      confirmedFormat = state.format();
    }
    return reply;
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
    requireFormat(Formats.neededUnlessNewest(confirmedFormat, query::formatNeeded));
    return leader.call(System.nanoTime(), connection -> connection.ask(query)).get();
  }

  /** Returns the leader as of the last call, unless it has failed since. Does not block. */
  public Optional<ProcessAddress> leader() {
    return leader.address();
  }

  /** Asks each oracle to compact its database and log. Throws only if all of them fail. */
  public void compact() {
    List<Refusal> failures = new ArrayList<>();
    for (OracleConnection connection : connections) {
      try {
        // Ping first, to detect a hung oracle without waiting for the long compaction timeout.
        connection.call(new OracleRequest.Ping(), OracleConnection.CALL_TIMEOUT);
        connection.call(new OracleRequest.Compact(), COMPACTION_TIMEOUT);
      } catch (Refusal refusal) {
        LOG.warn(
            "the oracle at {} did not compact: {}", connection.address(), refusal.getMessage());
        failures.add(refusal);
      }
    }
    if (failures.size() == connections.size()) {
      throw failures.get(0);
    }
  }

  /**
   * Writes a point-in-time backup for {@link CatalogBackupFile#restore}, without blocking changes.
   * Restore rejects the partial output of a failed backup.
   */
  public void backUp(OutputStream out) {
    long name = random.nextLong();
    OracleConnection source =
        leader.call(
            System.nanoTime(),
            connection -> {
              connection.call(
                  new OracleRequest.OpenDump(name, Optional.empty()),
                  OracleConnection.CALL_TIMEOUT);
              return connection;
            });
    // Asked after the dump was opened, so that the dump holds nothing of a newer format.
    int format = format();
    source.readDump(name, CatalogBackupFile.writer(out, format, clock.instant()));
  }

  @Override
  public void close() {
    batcher.close();
    leader.close();
  }
}
