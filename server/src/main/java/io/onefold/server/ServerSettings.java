package io.onefold.server;

import io.onefold.core.encryption.EncryptionKey;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.topology.ErasureCode;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.Set;

/**
 * How one process is to run. docs/settings.md describes each setting.
 *
 * @param data absolute
 * @param nodes the least number of storage nodes, if the process hosts any
 * @param replicas empty unless it was given
 * @param code the erasure code of a new cluster
 * @param join every oracle process; empty for a lone process
 * @param dedupEvery empty for no scheduled runs
 * @param scrubEvery empty for no scheduled scrubs
 * @param nodeCapacity bytes for each node; empty for the size of the disk
 * @param publicUrl where clients reach S3
 * @param https for the S3 port
 * @param buckets made at the start, if missing
 * @param rootKey empty when S3 is open, which it is on loopback only
 * @param adminToken empty when the admin API is open, which it is on loopback only
 * @param masterKey empty when the process cannot use SSE-S3
 */
public record ServerSettings(
    Path data,
    int nodes,
    OptionalInt replicas,
    Optional<ErasureCode> code,
    String bind,
    String advertise,
    int port,
    int adminPort,
    int clusterPort,
    Set<ProcessRole> roles,
    List<ProcessAddress> join,
    Optional<String> zone,
    Optional<Duration> dedupEvery,
    Duration grace,
    Duration repairAfter,
    Optional<Duration> scrubEvery,
    OptionalLong nodeCapacity,
    Optional<Path> tlsDir,
    Optional<String> domain,
    Optional<URI> publicUrl,
    Optional<Https> https,
    Optional<Https> adminHttps,
    List<String> buckets,
    Optional<RootKey> rootKey,
    Optional<Secret> adminToken,
    Optional<EncryptionKey> masterKey) {

  /** The PEM files with which a port speaks HTTPS. */
  public record Https(Path certificate, Path key) {}

  /** The S3 key pair that may do everything. */
  public record RootKey(Secret accessKey, Secret secretKey) {}

  public boolean has(ProcessRole role) {
    return roles.contains(role);
  }

  /** Whether its ports are out of reach of other machines. */
  boolean isOnLoopback() {
    InetAddress address = new InetSocketAddress(bind, port).getAddress();
    return address != null && address.isLoopbackAddress();
  }

  /** Where the other processes reach this one. */
  public ProcessAddress address() {
    return new ProcessAddress(advertise, clusterPort);
  }

  /** Every oracle process: those of {@code --join}, or this process if it is alone. */
  public List<ProcessAddress> oracles() {
    return join.isEmpty() ? List.of(address()) : join;
  }

  /** The number of replicas, should the catalog be new. */
  public int replicasOfNewCluster() {
    return replicas.orElse(join.isEmpty() ? 1 : 3);
  }
}
