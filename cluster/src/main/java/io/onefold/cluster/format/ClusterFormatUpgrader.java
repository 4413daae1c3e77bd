package io.onefold.cluster.format;

import static java.util.stream.Collectors.joining;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.ClusterQuery;
import io.onefold.core.codec.Formats;
import io.onefold.core.concurrent.Threads;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.topology.NodeLifecycle;
import io.onefold.core.topology.ObservedNode;
import io.onefold.core.topology.Topology;
import io.onefold.core.topology.TopologyProvider;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Raises the cluster's format. Thread-safe, and every step may be repeated.
 *
 * <p>All checks come before the catalog's change, because an older oracle cannot read a log that
 * holds that change, even if the change was refused. An older process that starts between the
 * checks and the change is refused by the oracles from then on.
 */
public final class ClusterFormatUpgrader {
  private static final Duration RELABEL_TIMEOUT = Duration.ofMinutes(1);
  private static final Duration POLL_INTERVAL = Duration.ofMillis(100);

  private final Catalog catalog;
  private final TopologyProvider directory;
  private final FormatSurvey survey;
  private final List<ProcessAddress> oracles;
  private final Supplier<Collection<ProcessAddress>> akkaMembers;

  /** Only {@code akkaMembers} knows the addresses of processes with neither oracle nor node. */
  public ClusterFormatUpgrader(
      Catalog catalog,
      TopologyProvider directory,
      FormatSurvey survey,
      List<ProcessAddress> oracles,
      Supplier<Collection<ProcessAddress>> akkaMembers) {
    this.catalog = catalog;
    this.directory = directory;
    this.survey = survey;
    this.oracles = oracles;
    this.akkaMembers = akkaMembers;
  }

  /** The format for a new cluster: the newest that all oracles know. */
  public int formatForNewCluster() {
    return newestKnownToAll(askAllOracles());
  }

  /**
   * Raises the format to the newest that all processes know. If this release knows a newer format
   * than the cluster's but some process prevents raising it, throws a {@code CONFLICT} refusal that
   * gives the cause.
   */
  public void raise() {
    Topology topology = directory.refresh();
    int current = topology.cluster().format();
    if (current >= Formats.NEWEST) {
      return;
    }
    Map<ProcessAddress, FormatSurvey.Report> reports = survey.ask(allProcesses(topology));
    requireNoneOlder(reports, current + 1);
    List<ProcessAddress> unreachable =
        requiredProcesses(topology).filter(address -> !reports.containsKey(address)).toList();
    if (!unreachable.isEmpty()) {
      throw blocked(
          "no answer comes from %s; start every process with the new release, or drain the nodes that are gone for good"
              .formatted(list(unreachable.stream())));
    }
    requireAllSessionsKnown(reports.values());
    catalog.change(new ClusterChange.RaiseFormat(newestKnownToAll(reports)));
    directory.refresh();
  }

  /**
   * Raises a restored catalog to the format of this process's folders. Refused as {@code CONFLICT}
   * while an oracle is too old for that.
   */
  public void raiseRestoredCatalog(int folderFormat) {
    requireNoneOlder(askAllOracles(), folderFormat);
    catalog.change(new ClusterChange.RaiseFormat(folderFormat));
  }

  /** Waits until every process that answers has labelled its folders, and returns the format. */
  public int awaitRelabelled() {
    Topology topology = directory.refresh();
    int format = topology.cluster().format();
    long deadline = System.nanoTime() + RELABEL_TIMEOUT.toNanos();
    Collection<ProcessAddress> waiting = allProcesses(topology);
    while (true) {
      waiting = select(survey.ask(waiting), report -> report.folderFormat() < format);
      if (waiting.isEmpty()) {
        return format;
      } else if (System.nanoTime() - deadline > 0) {
        throw new Refusal(
            RefusalReason.UNAVAILABLE,
            "the cluster has format %d, but the folders at %s cannot be labelled with it; see the log there"
                .formatted(format, list(waiting.stream())));
      }
      Threads.pause(POLL_INTERVAL);
    }
  }

  /**
   * Requires every oracle to answer: an unreachable one may run an old release, which could not
   * read the change that follows.
   */
  private Map<ProcessAddress, FormatSurvey.Report> askAllOracles() {
    Map<ProcessAddress, FormatSurvey.Report> reports = survey.ask(oracles);
    if (!reports.keySet().containsAll(oracles)) {
      throw new Refusal(
          RefusalReason.UNAVAILABLE,
          "waiting to learn the release of the oracle at "
              + list(oracles.stream().filter(oracle -> !reports.containsKey(oracle))));
    }
    return reports;
  }

  private void requireAllSessionsKnown(Collection<FormatSurvey.Report> reports) {
    List<Long> unknown = new ArrayList<>(catalog.query(new ClusterQuery.LiveProcesses()));
    reports.forEach(report -> report.process().ifPresent(unknown::remove));
    if (!unknown.isEmpty()) {
      throw blocked(
          "%d of the processes with a session cannot be asked for their release; the session of one that has died ends within a minute, so try again then"
              .formatted(unknown.size()));
    }
  }

  private static void requireNoneOlder(
      Map<ProcessAddress, FormatSurvey.Report> reports, int format) {
    List<ProcessAddress> older = select(reports, report -> report.newestFormat() < format);
    if (!older.isEmpty()) {
      throw blocked(
          "the release at %s does not know format %d; install the new release there"
              .formatted(list(older.stream()), format));
    }
  }

  private Set<ProcessAddress> allProcesses(Topology topology) {
    Set<ProcessAddress> all = new HashSet<>(oracles);
    all.addAll(akkaMembers.get());
    topology.nodes().values().forEach(node -> all.add(node.member().address()));
    return all;
  }

  /** The processes that the cluster expects back if they are down. */
  private Stream<ProcessAddress> requiredProcesses(Topology topology) {
    Stream<ProcessAddress> withNodes =
        topology.nodes().values().stream()
            .map(ObservedNode::member)
            .filter(
                node ->
                    node.lifecycle() == NodeLifecycle.SERVING
                        || node.lifecycle() == NodeLifecycle.DRAINING)
            .map(node -> node.address());
    return Stream.concat(oracles.stream(), withNodes).distinct();
  }

  private static int newestKnownToAll(Map<ProcessAddress, FormatSurvey.Report> reports) {
    return reports.values().stream()
        .mapToInt(FormatSurvey.Report::newestFormat)
        .reduce(Formats.NEWEST, Math::min);
  }

  private static List<ProcessAddress> select(
      Map<ProcessAddress, FormatSurvey.Report> reports, Predicate<FormatSurvey.Report> wanted) {
    return reports.entrySet().stream()
        .filter(entry -> wanted.test(entry.getValue()))
        .map(Map.Entry::getKey)
        .toList();
  }

  private static String list(Stream<ProcessAddress> addresses) {
    return addresses.map(ProcessAddress::toString).sorted().collect(joining(", "));
  }

  private static Refusal blocked(String cause) {
    return new Refusal(RefusalReason.CONFLICT, "the cluster's format cannot be raised: " + cause);
  }
}
