package io.onefold.cli.load;

import io.onefold.cli.output.ProgressLine;
import io.onefold.cli.output.Terminal;
import java.util.HashSet;
import java.util.Set;
import java.util.function.Consumer;
import picocli.CommandLine.Option;

/** The flag {@code --json}, and what a command prints with it and without. */
final class JsonOutputOption {
  @Option(names = "--json", description = "Print the result as JSON.")
  boolean json;

  private final Terminal terminal;
  private final Set<String> skipped = new HashSet<>();

  JsonOutputOption(Terminal terminal) {
    this.terminal = terminal;
  }

  ProgressLine ticker() {
    return new ProgressLine(terminal);
  }

  /** Reports each file that is left out once, however often its folder is read. */
  Consumer<String> skipping(ProgressLine ticker) {
    return why -> {
      if (skipped.add(why)) {
        ticker.aside(own -> own.note("Skipped " + why));
      }
    };
  }

  int skipped() {
    return skipped.size();
  }

  void print(Record result, Consumer<Terminal> inWords) {
    if (json) {
      terminal.sayAsJson(result);
    } else {
      inWords.accept(terminal);
    }
  }
}
