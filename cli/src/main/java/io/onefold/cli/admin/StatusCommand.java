package io.onefold.cli.admin;

import static java.util.Comparator.comparing;

import io.onefold.cli.input.EnumNames;
import io.onefold.cli.output.Terminal;
import io.onefold.cli.output.TextTable;
import io.onefold.cli.output.UnitFormatter;
import io.onefold.core.admin.ClusterStats;
import io.onefold.core.admin.DurationText;
import io.onefold.core.admin.NodeAvailability;
import io.onefold.core.topology.ErasureCode;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** {@code onefold status}: prints the cluster's nodes, space and health. */
@Command(name = "status", description = "Show nodes, buckets, space, savings and health.")
public final class StatusCommand implements Runnable {
  @Mixin final AdminClientFlags admin;

  public StatusCommand(Terminal terminal) {
    admin = new AdminClientFlags(terminal);
  }

  @Override
  public void run() {
    AdminResponse response = admin.client().get("/stats");
    ClusterStats stats = response.as(ClusterStats.class);
    // The summary comes last, so that it stays on the screen below many nodes.
    admin.report(
        response,
        terminal -> {
          nodes(stats).print(terminal);
          terminal.printLine("");
          if (!stats.buckets().isEmpty()) {
            QuotaCommand.table(stats.buckets()).print(terminal);
            terminal.printLine("");
          }
          space(stats).print(terminal);
          terminal.printLine("");
          health(stats).forEach(terminal::printLine);
        });
  }

  private static TextTable nodes(ClusterStats stats) {
    TextTable table =
        new TextTable("llllrrrr")
            .row("NODE", "ZONE", "PROCESS", "STATE", "EXTENTS", "STORED", "ON DISK", "FILL");
    stats.nodes().stream()
        .sorted(
            comparing(ClusterStats.Node::zone)
                .thenComparing(ClusterStats.Node::address)
                .thenComparing(ClusterStats.Node::id))
        .forEach(
            node ->
                table.row(
                    node.id().toString(),
                    node.zone(),
                    node.address(),
                    EnumNames.of(node.state()),
                    UnitFormatter.count(node.extents()),
                    UnitFormatter.bytes(node.storedBytes()),
                    UnitFormatter.bytes(node.diskBytes()),
                    UnitFormatter.percent(node.diskBytes(), node.capacityBytes())));
    return table;
  }

  private static TextTable space(ClusterStats stats) {
    // The data of a down node is not counted, and must not be shown as a saving.
    boolean allUp = down(stats) == 0;
    Optional<ErasureCode> code =
        ErasureCode.parseOrOff(stats.protection().code())
            .filter(any -> stats.protection().sealedExtents() > 0);
    long protectedBytes =
        code.map(given -> stats.logicalBytes() * given.fragments() / given.dataFragments())
            .orElse(stats.logicalBytes() * stats.replicas());
    return new TextTable("lrl")
        .row(
            "Users stored",
            UnitFormatter.bytes(stats.logicalBytes()),
            "in " + UnitFormatter.count(stats.objects(), "object"))
        .row(
            "With "
                + code.map(ErasureCode::toString)
                    .orElse(UnitFormatter.count(stats.replicas(), "replica")),
            UnitFormatter.bytes(protectedBytes),
            code.map(
                    any ->
                        UnitFormatter.count(stats.protection().sealedExtents(), "extent")
                            + " sealed")
                .orElse(""))
        .row(
            "Deduplicated",
            UnitFormatter.bytes(stats.storedBytes()),
            allUp
                ? saving("deduplication", protectedBytes, stats.storedBytes())
                : "on the nodes that are up")
        .row(
            "On disk",
            UnitFormatter.bytes(stats.diskBytes()),
            allUp ? saving("compression", stats.storedBytes(), stats.diskBytes()) : "");
  }

  private static String saving(String by, long before, long after) {
    return after < before
        ? by
            + " saved "
            + UnitFormatter.bytes(before - after)
            + " ("
            + UnitFormatter.percent(before - after, before)
            + ")"
        : "";
  }

  private static List<String> health(ClusterStats stats) {
    List<String> lines = new ArrayList<>();
    long down = down(stats);
    boolean healthy =
        down == 0
            && stats.underReplicated() == 0
            && stats.warnings().isEmpty()
            && !stats.nodes().isEmpty();
    lines.add(
        "%s: %s of %s up, %s under-replicated."
            .formatted(
                healthy ? "Healthy" : "Needs attention",
                UnitFormatter.count(stats.nodes().size() - down),
                UnitFormatter.count(stats.nodes().size(), "node"),
                UnitFormatter.count(stats.underReplicated(), "extent")));
    ClusterStats.Protection protection = stats.protection();
    if (protection.unreadableExtents() > 0) {
      lines.add(
          "  %s cannot be read until nodes return"
              .formatted(UnitFormatter.count(protection.unreadableExtents(), "extent")));
    }
    if (protection.repairExtents() > 0) {
      Long seconds = protection.repairSeconds();
      lines.add(
          "  repair has %s to move%s"
              .formatted(
                  UnitFormatter.count(protection.repairExtents(), "extent"),
                  seconds == null
                      ? ""
                      : ", which takes about " + DurationText.format(Duration.ofSeconds(seconds))));
    }
    stats.warnings().forEach(warning -> lines.add("  " + warning));
    if (stats.format() < stats.newestFormat()) {
      lines.add(
          "The cluster has format %d. Once every process runs this release, 'onefold upgrade' raises it to %d."
              .formatted(stats.format(), stats.newestFormat()));
    }
    return lines;
  }

  private static long down(ClusterStats stats) {
    return stats.nodes().stream().filter(node -> node.state() == NodeAvailability.DOWN).count();
  }
}
