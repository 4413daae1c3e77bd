package io.onefold.systemtest.crash;

import io.onefold.cluster.wire.WireClient;
import io.onefold.cluster.wire.WireServer;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.oracle.CatalogRuleRegistryFactory;
import io.onefold.oracle.client.CatalogClient;
import io.onefold.oracle.rules.CatalogRuleRegistry;
import io.onefold.oracle.service.OracleRaftMember;
import java.nio.file.Path;
import java.time.Clock;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.Random;

/** One real oracle or several in one process, each in its own folder. */
final class OracleGroup implements AutoCloseable {
  private final List<ProcessAddress> join;
  private final WireClient wire = new WireClient(Optional.empty());
  private final List<OracleRaftMember> oracles = new ArrayList<>();
  private final Deque<Runnable> closers = new ArrayDeque<>();

  OracleGroup(Path folder, List<String> clusterPorts) {
    List<ProcessAddress> addresses =
        clusterPorts.stream()
            .map(port -> new ProcessAddress("127.0.0.1", Integer.parseInt(port)))
            .toList();
    join = addresses.size() == 1 ? List.of() : addresses;
    closers.push(wire::close);
    try {
      CatalogRuleRegistry rules = CatalogRuleRegistryFactory.create();
      for (ProcessAddress address : addresses) {
        start(folder.resolve("oracle-" + oracles.size()), address, rules);
      }
    } catch (RuntimeException e) {
      close();
      throw e;
    }
  }

  private void start(Path folder, ProcessAddress address, CatalogRuleRegistry rules) {
    WireServer streams = WireServer.start(address.host(), address.streamPort(), Optional.empty());
    closers.push(streams::close);
    OracleRaftMember.Peers peers = new OracleRaftMember.Peers(address.host(), address, join);
    OracleRaftMember oracle =
        OracleRaftMember.start(
            folder, peers, Optional.empty(), rules, streams, wire, Clock.systemUTC(), new Random());
    closers.push(oracle::close);
    oracles.add(oracle);
  }

  /** Each client has its own batch in flight, so several put several entries into one sync. */
  CatalogClient newClient() {
    CatalogClient client =
        new CatalogClient(join, Optional.of(oracles.get(0)), wire, Clock.systemUTC(), new Random());
    closers.push(client::close);
    return client;
  }

  /** Why each oracle that is not ready is not. */
  List<String> notReadyReasons() {
    return oracles.stream().flatMap(oracle -> oracle.notReadyReason().stream()).toList();
  }

  @Override
  public void close() {
    closers.forEach(Runnable::run);
  }
}
