package io.onefold.cli.admin;

import static java.util.Comparator.comparing;

import io.onefold.cli.input.Words;
import io.onefold.cli.output.Columns;
import io.onefold.cli.output.Terminal;
import io.onefold.cli.output.Units;
import io.onefold.core.admin.NodeState;
import io.onefold.core.admin.Stats;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** {@code onefold status}. */
@Command(name = "status", description = "Show nodes, space, savings and health.")
public final class StatusCommand implements Runnable {
  @Mixin final Admin admin;

  public StatusCommand(Terminal terminal) {
    admin = new Admin(terminal);
  }

  @Override
  public void run() {
    Result answer = admin.client().get("/stats");
    Stats stats = answer.as(Stats.class);
    // The summary comes last, so that it stays on the screen below many nodes.
    admin.report(
        answer,
        terminal -> {
          nodes(stats).print(terminal);
          terminal.say("");
          space(stats).print(terminal);
          terminal.say("");
          health(stats).forEach(terminal::say);
        });
  }

  private static Columns nodes(Stats stats) {
    Columns table =
        new Columns("llllrrrr")
            .row("NODE", "ZONE", "PROCESS", "STATE", "EXTENTS", "STORED", "ON DISK", "FILL");
    stats.nodes().stream()
        .sorted(
            comparing(Stats.Node::zone)
                .thenComparing(Stats.Node::address)
                .thenComparing(Stats.Node::id))
        .forEach(
            node ->
                table.row(
                    node.id().toString(),
                    node.zone(),
                    node.address(),
                    Words.of(node.state()),
                    Units.count(node.extents()),
                    Units.bytes(node.storedBytes()),
                    Units.bytes(node.diskBytes()),
                    Units.percent(node.diskBytes(), node.capacityBytes())));
    return table;
  }

  private static Columns space(Stats stats) {
    long replicated = stats.logicalBytes() * stats.replicas();
    // What a node that is down holds is not counted, and must not pass for a saving.
    boolean whole = down(stats) == 0;
    return new Columns("lrl")
        .row(
            "Users stored",
            Units.bytes(stats.logicalBytes()),
            "in " + Units.count(stats.objects(), "object"))
        .row("With " + Units.count(stats.replicas(), "replica"), Units.bytes(replicated))
        .row(
            "Deduplicated",
            Units.bytes(stats.storedBytes()),
            whole
                ? saving("deduplication", replicated, stats.storedBytes())
                : "on the nodes that are up")
        .row(
            "On disk",
            Units.bytes(stats.diskBytes()),
            whole ? saving("compression", stats.storedBytes(), stats.diskBytes()) : "");
  }

  private static String saving(String by, long before, long after) {
    return after < before
        ? by
            + " saved "
            + Units.bytes(before - after)
            + " ("
            + Units.percent(before - after, before)
            + ")"
        : "";
  }

  private static List<String> health(Stats stats) {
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
                Units.count(stats.nodes().size() - down),
                Units.count(stats.nodes().size(), "node"),
                Units.count(stats.underReplicated(), "extent")));
    stats.warnings().forEach(warning -> lines.add("  " + warning));
    if (stats.format() < stats.newestFormat()) {
      lines.add(
          "The cluster has format %d. Once every process runs this release, 'onefold upgrade' raises it to %d."
              .formatted(stats.format(), stats.newestFormat()));
    }
    return lines;
  }

  private static long down(Stats stats) {
    return stats.nodes().stream().filter(node -> node.state() == NodeState.DOWN).count();
  }
}
