package io.onefold.cli.serve;

import io.onefold.cli.input.Parser;
import io.onefold.cli.input.Secret;
import io.onefold.cli.input.Variables;
import io.onefold.core.call.Address;
import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ParameterException;

/**
 * How one process is to run. docs/settings.md describes each setting.
 *
 * @param data absolute
 * @param nodes the least number of storage nodes, if the process hosts any
 * @param replicas empty unless it was given
 * @param join every oracle process; empty for a lone process
 * @param dedupEvery empty for no scheduled runs
 * @param scrubEvery empty for no scheduled scrubs
 * @param nodeCapacity bytes for each node; empty for the size of the disk
 * @param rootKey empty when S3 is open, which it is on loopback only
 * @param adminToken empty when the admin API is open, which it is on loopback only
 */
public record Settings(
    Path data,
    int nodes,
    OptionalInt replicas,
    String bind,
    String advertise,
    int port,
    int adminPort,
    int clusterPort,
    Set<Role> roles,
    List<Address> join,
    Optional<String> zone,
    Optional<Duration> dedupEvery,
    Duration grace,
    Duration repairAfter,
    Optional<Duration> scrubEvery,
    OptionalLong nodeCapacity,
    Optional<Path> tlsDir,
    Optional<String> domain,
    Optional<Https> https,
    Optional<RootKey> rootKey,
    Optional<Secret> adminToken) {

  /** The PEM files with which the S3 port speaks HTTPS. */
  public record Https(Path certificate, Path key) {
    static Optional<Https> of(@Nullable Path certificate, @Nullable Path key) {
      if (certificate != null && key != null) {
        return Optional.of(new Https(certificate, key));
      } else if (certificate != null || key != null) {
        throw Parser.invalid("HTTPS needs both --https-cert and --https-key");
      }
      return Optional.empty();
    }
  }

  /** The S3 key pair that may do everything. */
  public record RootKey(Secret accessKey, Secret secretKey) {
    static Optional<RootKey> read(Variables variables) {
      return Secret.readPair(Secret.ACCESS_KEY, Secret.SECRET_KEY, variables, RootKey::new);
    }
  }

  /** Reads the arguments of {@code serve}, and variables. Throws a {@link Refusal} if unsound. */
  public static Settings parse(List<String> arguments, Map<String, String> environment) {
    Variables variables = new Variables(environment);
    ServeFlags flags = new ServeFlags();
    try {
      Parser.of(flags, variables).parseArgs(arguments.toArray(String[]::new));
    } catch (ParameterException e) {
      throw new Refusal(Reason.INVALID, Parser.explain(e, variables), e);
    }
    return flags.settings(variables);
  }

  public boolean has(Role role) {
    return roles.contains(role);
  }

  /** Where the other processes reach this one. */
  public Address address() {
    return new Address(advertise, clusterPort);
  }

  /** Every oracle process: those of {@code --join}, or this process if it is alone. */
  public List<Address> oracles() {
    return join.isEmpty() ? List.of(address()) : join;
  }

  /** The number of replicas, should the catalog be new. */
  public int replicasOfNewCluster() {
    return replicas.orElse(join.isEmpty() ? 1 : 3);
  }
}
