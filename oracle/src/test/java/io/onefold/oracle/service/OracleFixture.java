package io.onefold.oracle.service;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.cluster.tls.ClusterTls;
import io.onefold.cluster.wire.WireClient;
import io.onefold.cluster.wire.WireServer;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.DaemonJournalChange;
import io.onefold.core.catalog.DaemonJournalQuery;
import io.onefold.core.kv.Cursor;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.oracle.CatalogRuleRegistryFactory;
import io.onefold.oracle.client.CatalogClient;
import io.onefold.oracle.rules.CatalogRuleRegistry;
import io.onefold.oracle.store.CatalogStore;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.time.Clock;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.zip.CRC32C;
import org.slf4j.LoggerFactory;

/** What one process has of the catalog: its connections, an oracle, and a client. */
public final class OracleFixture implements AutoCloseable {
  private static final AtomicInteger NEXT_PORT =
      new AtomicInteger(20_000 + new Random().nextInt(10_000));

  final Path folder;
  final ProcessAddress address;
  final WireClient wire;
  final OracleRaftMember oracle;
  public final CatalogClient catalog;
  private final WireServer streams;

  OracleFixture(
      Path folder,
      ProcessAddress address,
      List<ProcessAddress> join,
      Optional<ClusterTls> tls,
      CatalogRuleRegistry rules) {
    this.folder = folder;
    this.address = address;
    wire = new WireClient(tls);
    streams = WireServer.start(address.host(), address.streamPort(), tls);
    OracleRaftMember.Peers peers = new OracleRaftMember.Peers(address.host(), address, join);
    try {
      oracle =
          OracleRaftMember.start(
              folder, peers, tls, rules, streams, wire, Clock.systemUTC(), new Random());
    } catch (RuntimeException e) {
      streams.close();
      wire.close();
      throw e;
    }
    catalog = new CatalogClient(join, Optional.of(oracle), wire, Clock.systemUTC(), new Random());
  }

  public static OracleFixture lone(Path folder) {
    return new OracleFixture(
        folder, freeAddress(), List.of(), Optional.empty(), CatalogRuleRegistryFactory.create());
  }

  /** Ports below those that the system hands to outgoing connections. */
  static ProcessAddress freeAddress() {
    InetAddress loopback = InetAddress.getLoopbackAddress();
    while (true) {
      ProcessAddress address =
          new ProcessAddress(loopback.getHostAddress(), NEXT_PORT.getAndAdd(3));
      try (ServerSocket raft = new ServerSocket(address.raftPort(), 1, loopback);
          ServerSocket stream = new ServerSocket(address.streamPort(), 1, loopback)) {
        assertThat(raft.isBound() && stream.isBound()).isTrue();
        return address;
      } catch (IOException taken) {
        LoggerFactory.getLogger(OracleFixture.class).debug("{} is taken", address, taken);
      }
    }
  }

  /** Appends events of random bytes to the journal. */
  public static void append(Catalog catalog, int events, int bytes) {
    long last = lastNumber(catalog);
    for (long number = last + 1; number <= last + events; number++) {
      catalog.change(new DaemonJournalChange.Append(number, List.of(event(number, bytes))));
    }
  }

  public static byte[] event(long number, int bytes) {
    byte[] event = new byte[bytes];
    new Random(number).nextBytes(event);
    return event;
  }

  public static long lastNumber(Catalog catalog) {
    return catalog.query(new DaemonJournalQuery.LastNumber());
  }

  /** A digest of all that this oracle itself holds of the catalog. */
  long digest() {
    CRC32C digest = new CRC32C();
    try (CatalogStore.ReadView readView = oracle.service().store().read();
        Cursor cursor = readView.view().scan(new byte[0], new byte[] {'$'})) {
      while (cursor.next()) {
        digest.update(cursor.key());
        digest.update(cursor.value());
      }
    }
    return digest.getValue();
  }

  boolean leads() {
    return oracle.service().raft().leadingTerm().isPresent();
  }

  /** Stops without a leadership transfer or a flush. */
  void crash() {
    wire.close();
    close();
  }

  @Override
  public void close() {
    catalog.close();
    oracle.close();
    streams.close();
    wire.close();
  }
}
