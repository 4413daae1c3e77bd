package io.onefold.cli.serve;

import io.onefold.cli.input.BoundedIntConverter;
import io.onefold.cli.input.CommandLineFactory;
import io.onefold.cli.input.DurationConverter;
import io.onefold.cli.input.EnumConverter;
import io.onefold.cli.input.Environment;
import io.onefold.cli.input.EnvironmentSecretReader;
import io.onefold.cli.input.FlagsFromEnvironment;
import io.onefold.cli.input.InputErrors;
import io.onefold.cli.input.SizeConverter;
import io.onefold.cli.input.UrlParser;
import io.onefold.core.encryption.DataKeyHolder;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.topology.ErasureCode;
import io.onefold.server.ProcessRole;
import io.onefold.server.Secret;
import io.onefold.server.ServerSettings;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;

/**
 * The flags of {@code serve}. Each is validated as it is parsed; {@link SettingsValidator} then
 * checks their combination.
 */
@FlagsFromEnvironment
@Command(name = "onefold serve")
@SuppressWarnings("NullAway.Init") // Picocli sets every field that has a default.
public final class ServeFlags {

  static final class RoleConverter extends EnumConverter<ProcessRole> {
    RoleConverter() {
      super(ProcessRole.class);
    }
  }

  @Mixin DataFlag data;

  @Option(
      names = "--nodes",
      paramLabel = "N",
      defaultValue = "4",
      converter = BoundedIntConverter.Nodes.class,
      description = "Storage nodes in this process. A folder opens all the nodes that it has.")
  int nodes;

  @Option(
      names = "--node-capacity",
      paramLabel = "SIZE",
      converter = SizeConverter.class,
      description = "What each node may put on disk, such as 500GiB. Without it, the whole disk.")
  @Nullable Long nodeCapacity;

  @Option(
      names = "--replicas",
      paramLabel = "R",
      converter = BoundedIntConverter.Replicas.class,
      description = "Copies of each extent. A new cluster takes 1 alone, and 3 with --join.")
  @Nullable Integer replicas;

  @Option(
      names = "--code",
      paramLabel = "K+M",
      defaultValue = "off",
      description = "The erasure code of a new cluster, such as 4+2.")
  String code;

  @Option(
      names = "--bind",
      paramLabel = "HOST",
      defaultValue = HostConverter.LOOPBACK,
      converter = HostConverter.class,
      description = "Address to listen on.")
  String bind;

  @Option(
      names = "--advertise",
      paramLabel = "HOST",
      converter = HostConverter.class,
      description = "The name by which other processes reach this one, if not the bind address.")
  @Nullable String advertise;

  @Option(
      names = "--port",
      paramLabel = "P",
      defaultValue = "9000",
      converter = BoundedIntConverter.Port.class,
      description = "Port for S3.")
  int port;

  @Option(
      names = "--admin-port",
      paramLabel = "P",
      defaultValue = "9001",
      converter = BoundedIntConverter.Port.class,
      description = "Port for the admin API, the dashboard and metrics.")
  int adminPort;

  @Option(
      names = "--cluster-port",
      paramLabel = "P",
      defaultValue = "9010",
      converter = HostConverter.ClusterPort.class,
      description = "P, P+1 and P+2 carry the traffic inside the cluster.")
  int clusterPort;

  @Option(
      names = "--roles",
      paramLabel = "LIST",
      defaultValue = "gateway,oracle,coordinator,node",
      split = ",",
      hideParamSyntax = true,
      converter = RoleConverter.class,
      description = "What this process does.")
  List<ProcessRole> roles;

  @Option(
      names = "--join",
      paramLabel = "LIST",
      split = ",",
      hideParamSyntax = true,
      converter = HostConverter.WithPort.class,
      showDefaultValue = CommandLine.Help.Visibility.NEVER,
      description = "host:cluster-port of every oracle process, the same list everywhere.")
  List<ProcessAddress> join = new ArrayList<>();

  @Option(
      names = "--zone",
      paramLabel = "NAME",
      description = "Failure domain. Without it, each process is one.")
  @Nullable String zone;

  @Option(
      names = "--dedup-every",
      paramLabel = "TIME",
      defaultValue = "10m",
      converter = DurationConverter.OrOff.class,
      description = "Time between scheduled runs, or 'off'.")
  Duration dedupEvery;

  @Option(
      names = "--scrub-every",
      paramLabel = "TIME",
      defaultValue = "7d",
      converter = DurationConverter.OrOff.class,
      description = "Time between scheduled scrubs, or 'off'.")
  Duration scrubEvery;

  @Option(
      names = "--grace",
      paramLabel = "TIME",
      defaultValue = "10m",
      converter = DurationConverter.class,
      description = "How long deleted data stays for reads that are under way.")
  Duration grace;

  @Option(
      names = "--repair-after",
      paramLabel = "TIME",
      defaultValue = "10m",
      converter = DurationConverter.class,
      description = "How long a node may be away before its replicas are rebuilt.")
  Duration repairAfter;

  @Option(
      names = "--tls-dir",
      paramLabel = "DIR",
      description = "Certificates for the cluster's own ports, made by 'onefold certs'.")
  @Nullable Path tlsDir;

  @Option(
      names = "--domain",
      paramLabel = "NAME",
      description = "Also serve each bucket as BUCKET.NAME, in S3's virtual-host style.")
  @Nullable String domain;

  @Option(
      names = "--public-url",
      paramLabel = "URL",
      description = "Where clients reach S3, for the links that the console and 'share' make.")
  @Nullable String publicUrl;

  @Option(
      names = "--https-cert",
      paramLabel = "FILE",
      description = "Serve S3 over HTTPS with this PEM certificate chain.")
  @Nullable Path httpsCert;

  @Option(
      names = "--https-key",
      paramLabel = "FILE",
      description = "The PEM private key of --https-cert.")
  @Nullable Path httpsKey;

  @Option(
      names = "--admin-https-cert",
      paramLabel = "FILE",
      description = "Serve the admin port over HTTPS with this PEM certificate chain.")
  @Nullable Path adminHttpsCert;

  @Option(
      names = "--admin-https-key",
      paramLabel = "FILE",
      description = "The PEM private key of --admin-https-cert.")
  @Nullable Path adminHttpsKey;

  @Option(
      names = "--buckets",
      paramLabel = "LIST",
      split = ",",
      hideParamSyntax = true,
      showDefaultValue = CommandLine.Help.Visibility.NEVER,
      description = "Buckets to make at the start, if they are missing.")
  List<String> buckets = new ArrayList<>();

  ServerSettings settings(Environment variables) {
    ServerSettings settings =
        new ServerSettings(
            data.folder(),
            nodes,
            replicas == null ? OptionalInt.empty() : OptionalInt.of(replicas),
            ErasureCode.parseOrOff(code),
            bind,
            Objects.requireNonNullElse(advertise, bind),
            port,
            adminPort,
            clusterPort,
            Set.copyOf(roles),
            List.copyOf(join),
            Optional.ofNullable(zone),
            unlessOff(dedupEvery),
            grace,
            repairAfter,
            unlessOff(scrubEvery),
            nodeCapacity == null ? OptionalLong.empty() : OptionalLong.of(nodeCapacity),
            Optional.ofNullable(tlsDir),
            Optional.ofNullable(domain).map(name -> name.toLowerCase(Locale.ROOT)),
            Optional.ofNullable(publicUrl).map(url -> UrlParser.parse("--public-url", url, port)),
            https("--https", httpsCert, httpsKey),
            https("--admin-https", adminHttpsCert, adminHttpsKey),
            buckets.stream().map(String::strip).distinct().toList(),
            EnvironmentSecretReader.readPair(
                Secret.ACCESS_KEY, Secret.SECRET_KEY, variables, ServerSettings.RootKey::new),
            EnvironmentSecretReader.read(Secret.ADMIN_TOKEN, variables),
            EnvironmentSecretReader.readKey(DataKeyHolder.VARIABLE, variables));
    SettingsValidator.check(settings);
    return settings;
  }

  private static Optional<Duration> unlessOff(Duration every) {
    return every.isZero() ? Optional.empty() : Optional.of(every);
  }

  /** Parses the arguments and environment of {@code serve}. Throws a {@link Refusal} if invalid. */
  public static ServerSettings parse(List<String> arguments, Map<String, String> environment) {
    Environment variables = new Environment(environment);
    ServeFlags flags = new ServeFlags();
    try {
      CommandLineFactory.of(flags, variables).parseArgs(arguments.toArray(String[]::new));
    } catch (ParameterException e) {
      throw new Refusal(RefusalReason.INVALID, InputErrors.explain(e, variables), e);
    }
    return flags.settings(variables);
  }

  private static Optional<ServerSettings.Https> https(
      String flag, @Nullable Path certificate, @Nullable Path key) {
    if (certificate != null && key != null) {
      return Optional.of(new ServerSettings.Https(certificate, key));
    } else if (certificate != null || key != null) {
      throw InputErrors.invalid("HTTPS needs both %s-cert and %s-key", flag, flag);
    }
    return Optional.empty();
  }
}
