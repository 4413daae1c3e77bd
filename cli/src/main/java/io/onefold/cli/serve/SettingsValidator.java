package io.onefold.cli.serve;

import static io.onefold.cli.input.InputErrors.invalid;

import io.onefold.cli.input.EnumNames;
import io.onefold.core.namespace.Bucket;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.server.DataFolder;
import io.onefold.server.ProcessRole;
import io.onefold.server.Secret;
import io.onefold.server.ServerSettings;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;

/**
 * Checks that the settings are valid and consistent. The first violation throws a refusal that says
 * how to correct it.
 */
final class SettingsValidator {
  private static final int MAX_ORACLES = 9;
  private static final int MAX_BUCKETS = 1000;
  private static final long MIN_NODE_CAPACITY_BYTES = 16L << 20;

  private SettingsValidator() {}

  static void check(ServerSettings settings) {
    checkValues(settings);
    checkBuckets(settings.buckets());
    checkPorts(settings);
    checkAuthentication(settings);
    checkMembership(settings);
    checkLoneNodes(settings);
    checkFiles(settings);
  }

  private static void checkValues(ServerSettings settings) {
    if (settings.roles().isEmpty()) {
      throw invalid(
          "--roles: give at least one of %s", EnumNames.of(List.of(ProcessRole.values())));
    }
    if (settings.nodeCapacity().orElse(Long.MAX_VALUE) < MIN_NODE_CAPACITY_BYTES) {
      throw invalid("--node-capacity: give at least %dMiB", MIN_NODE_CAPACITY_BYTES >> 20);
    }
    if (!settings.zone().orElse("any").matches("[A-Za-z0-9][A-Za-z0-9._-]{0,62}")) {
      throw invalid("--zone: give 1 to 63 letters, digits, dots, hyphens and underscores");
    }
    if (!settings.domain().orElse("any").matches("[a-z0-9]([a-z0-9.-]{0,187}[a-z0-9])?")) {
      throw invalid("--domain: give a host name with no scheme or port, such as s3.example.com");
    }
    if (settings.publicUrl().filter(url -> !url.getRawPath().isEmpty()).isPresent()) {
      throw invalid("--public-url: give a URL with no path, such as https://s3.example.com");
    }
    if (settings.rootKey().filter(key -> key.accessKey().text().matches(".*[/,].*")).isPresent()) {
      throw invalid("%s cannot hold '/' or ',', which signatures use", Secret.ACCESS_KEY);
    }
  }

  private static void checkBuckets(List<String> names) {
    if (names.size() > MAX_BUCKETS) {
      throw invalid("--buckets: give at most %d", MAX_BUCKETS);
    }
    for (String name : names) {
      if (!Bucket.isValidName(name)) {
        throw invalid(
            "--buckets: '%s' is not a DNS name of 3 to 63 lower-case letters, digits, dots and hyphens",
            name);
      }
    }
  }

  private static void checkPorts(ServerSettings settings) {
    checkOutsideClusterPorts("--admin-port", settings.adminPort(), settings.address());
    if (settings.has(ProcessRole.GATEWAY)) {
      checkOutsideClusterPorts("--port", settings.port(), settings.address());
      if (settings.port() == settings.adminPort()) {
        throw invalid("--port and --admin-port are both %d; change one", settings.port());
      }
    }
  }

  private static void checkOutsideClusterPorts(String flag, int port, ProcessAddress cluster) {
    if (port >= cluster.port() && port <= cluster.streamPort()) {
      throw invalid(
          "%s %d is among the ports %d to %d that --cluster-port takes; change one",
          flag, port, cluster.port(), cluster.streamPort());
    }
  }

  /** A process that serves no S3 needs only the token, so that it need not hold the root key. */
  private static void checkAuthentication(ServerSettings settings) {
    if (settings.rootKey().isPresent() && settings.adminToken().isEmpty()) {
      throw invalid("keys are set, but the admin API would be open; set %s", Secret.ADMIN_TOKEN);
    }
    if (HostConverter.isLoopback(settings.bind())) {
      return;
    }
    String beyond = "--bind " + settings.bind() + " is beyond loopback";
    if (settings.has(ProcessRole.GATEWAY) && settings.rootKey().isEmpty()) {
      throw invalid(
          "%s, where anyone could use a store without keys; set %s, %s and %s",
          beyond, Secret.ACCESS_KEY, Secret.SECRET_KEY, Secret.ADMIN_TOKEN);
    }
    if (settings.adminToken().isEmpty()) {
      throw invalid("%s, where anyone could use the admin API; set %s", beyond, Secret.ADMIN_TOKEN);
    }
    if (settings.tlsDir().isEmpty()) {
      throw invalid(
          "%s, where the cluster's ports need certificates; run 'onefold certs' and give --tls-dir",
          beyond);
    }
  }

  private static void checkMembership(ServerSettings settings) {
    if (HostConverter.isWildcard(settings.advertise())) {
      throw invalid(
          "others cannot reach this process as %s; give its name or address with --advertise",
          settings.advertise());
    }
    List<ProcessAddress> oracles = settings.oracles();
    if (oracles.size() > MAX_ORACLES || Set.copyOf(oracles).size() < oracles.size()) {
      throw invalid("--join: name each oracle once, and at most %d", MAX_ORACLES);
    }
    boolean listed = oracles.contains(settings.address());
    if (settings.has(ProcessRole.ORACLE)) {
      if (!listed) {
        throw invalid(
            "this oracle is %s, which --join does not list; add it, or set --advertise and"
                + " --cluster-port as listed, or leave oracle out of --roles",
            settings.address());
      }
    } else if (settings.join().isEmpty()) {
      throw invalid("--roles has no oracle, so give --join with the cluster's oracles");
    } else if (listed) {
      throw invalid(
          "--join lists this process, %s, but --roles has no oracle; add it, or change"
              + " --cluster-port",
          settings.address());
    }
  }

  /** A folder keeps the nodes that it has, whatever {@code --nodes} says. */
  private static void checkLoneNodes(ServerSettings settings) {
    if (!settings.join().isEmpty() || !settings.has(ProcessRole.NODE)) {
      return;
    }
    int nodes = Math.max(settings.nodes(), DataFolder.countNodes(settings.data()));
    if (settings.replicasOfNewCluster() > nodes) {
      throw invalid(
          "--replicas %d needs as many nodes, and this process has %d; raise --nodes, or give --join",
          settings.replicasOfNewCluster(), nodes);
    }
    if (settings.code().filter(code -> code.fragments() > nodes).isPresent()) {
      throw invalid(
          "--code %s needs %d nodes, and this process has %d; raise --nodes, or give --join",
          settings.code().get(), settings.code().get().fragments(), nodes);
    }
  }

  private static void checkFiles(ServerSettings settings) {
    if (settings.tlsDir().filter(folder -> !Files.isDirectory(folder)).isPresent()) {
      throw invalid(
          "--tls-dir: %s is not a folder; 'onefold certs' makes one", settings.tlsDir().get());
    }
    settings.https().ifPresent(files -> checkHttps("--https", files));
    settings.adminHttps().ifPresent(files -> checkHttps("--admin-https", files));
  }

  private static void checkHttps(String flag, ServerSettings.Https files) {
    checkReadable(flag + "-cert", files.certificate());
    checkReadable(flag + "-key", files.key());
  }

  private static void checkReadable(String flag, Path file) {
    if (!Files.isRegularFile(file) || !Files.isReadable(file)) {
      throw invalid("%s: cannot read the file %s", flag, file);
    }
  }
}
