package io.onefold.systemtest.harness;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.cli.Main;
import io.onefold.cli.input.Environment;
import io.onefold.cli.output.Terminal;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.Map;

/** How a command ended, and what it printed. */
public record CommandResult(int status, String out, String err) {
  /** Runs any command but {@code serve} in this JVM. */
  public static CommandResult ofCommand(Map<String, String> variables, String... arguments) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    int status =
        Main.run(
            new Terminal(
                new PrintWriter(out), new PrintWriter(err), false, new Environment(variables)),
            arguments);
    return new CommandResult(status, out.toString(), err.toString());
  }

  /** Asserts success, and returns the standard output. */
  public String ok() {
    assertThat(status).as("%s", this).isZero();
    return out;
  }

  /** Asserts a failure with a one-line error message, and returns that line. */
  public String errorLine() {
    assertThat(status).as("%s", this).isNotZero();
    assertThat(err.lines()).singleElement().asString().startsWith("onefold: ");
    return err.strip();
  }
}
