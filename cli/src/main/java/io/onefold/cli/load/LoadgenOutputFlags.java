package io.onefold.cli.load;

import io.onefold.cli.output.ProgressLine;
import io.onefold.cli.output.Terminal;
import java.util.HashSet;
import java.util.Set;
import java.util.function.Consumer;
import picocli.CommandLine.Option;

/**
 * The {@code --json} flag of the load generator's commands, with their progress and result output.
 * Not thread-safe.
 */
final class LoadgenOutputFlags {
  @Option(names = "--json", description = "Print the result as JSON.")
  boolean json;

  private final Terminal terminal;
  private final Set<String> skipped = new HashSet<>();

  LoadgenOutputFlags(Terminal terminal) {
    this.terminal = terminal;
  }

  ProgressLine progressLine() {
    return new ProgressLine(terminal);
  }

  /** Returns a listener that reports each skipped file once, even if its folder is read again. */
  Consumer<String> skipReporter(ProgressLine progressLine) {
    return reason -> {
      if (skipped.add(reason)) {
        progressLine.printAbove(output -> output.printNote("Skipped " + reason));
      }
    };
  }

  int skipped() {
    return skipped.size();
  }

  void print(Record result, Consumer<Terminal> asText) {
    terminal.printResult(json, result, asText);
  }
}
