package io.onefold.cli.serve;

import io.onefold.cli.output.ProgressLine;
import io.onefold.cli.output.Terminal;
import io.onefold.cli.output.UnitFormatter;
import io.onefold.node.OfflineIndexRebuild;
import io.onefold.node.rebuild.IndexBuilder;
import java.nio.file.Path;
import java.time.Clock;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/**
 * {@code onefold rebuild-index}: makes a stopped node's index again from its packs. It takes the
 * folder's lock, so it fails while a server uses the folder.
 */
@Command(
    name = "rebuild-index",
    description = "Rebuild the lost or damaged index of a stopped node from its packs.",
    footer =
        "%nThe node finishes the job from the catalog when it starts. Packs of format 1 hold no recipes, so run 'onefold upgrade' while the indexes are whole.")
@SuppressWarnings("NullAway.Init") // Picocli sets every field that is required.
public final class RebuildIndexCommand implements Runnable {
  record RebuildResult(
      String node,
      long packs,
      long packBytes,
      long extents,
      long blocks,
      long damagedBytes,
      long damagedBlocks,
      @Nullable String oldIndex) {}

  @Parameters(paramLabel = "NODE_DIR", description = "The node's folder, such as DATA/nodes/000.")
  Path folder;

  @Option(
      names = "--partial",
      description =
          "Go on although an upgrade has not finished. Extents from format 1 that it has not reached are lost to this node.")
  boolean partial;

  @Option(names = "--json", description = "Print the result as JSON.")
  boolean json;

  private final Terminal terminal;

  public RebuildIndexCommand(Terminal terminal) {
    this.terminal = terminal;
  }

  @Override
  public void run() {
    OfflineIndexRebuild.Result rebuilt;
    try (ProgressLine progress = new ProgressLine(terminal)) {
      rebuilt =
          OfflineIndexRebuild.run(
              folder,
              partial,
              Clock.systemUTC(),
              (stage, done, total) ->
                  progress.show(() -> stage + ": " + UnitFormatter.percent(done, total)));
    }
    IndexBuilder.Summary found = rebuilt.summary();
    RebuildResult result =
        new RebuildResult(
            rebuilt.node().toString(),
            found.packs(),
            found.packBytes(),
            found.extents(),
            found.blocks(),
            found.damagedBytes(),
            found.damagedBlocks(),
            rebuilt.oldIndex().map(Path::toString).orElse(null));
    terminal.printResult(json, result, output -> print(result, output));
  }

  private static void print(RebuildResult result, Terminal terminal) {
    terminal.printLine(
        "Rebuilt the index of node %s: %s and %s, from %s in %s."
            .formatted(
                result.node(),
                UnitFormatter.count(result.extents(), "extent"),
                UnitFormatter.count(result.blocks(), "block"),
                UnitFormatter.bytes(result.packBytes()),
                UnitFormatter.count(result.packs(), "pack")));
    if (result.damagedBytes() > 0) {
      terminal.printLine(
          "Damaged, or torn by a crash: %s of the packs. Without a good copy: %s. Run 'onefold scrub' once the node is up."
              .formatted(
                  UnitFormatter.bytes(result.damagedBytes()),
                  UnitFormatter.count(result.damagedBlocks(), "block")));
    }
    if (result.oldIndex() != null) {
      terminal.printLine(
          "The old index is in "
              + result.oldIndex()
              + ". It is of no use once the node has run; delete it then.");
    }
    terminal.printLine(
        "Start the process. The node then restores its references from the catalog.");
  }
}
