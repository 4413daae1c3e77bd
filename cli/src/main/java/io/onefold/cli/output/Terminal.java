package io.onefold.cli.output;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.json.JsonWriteFeature;
import io.onefold.admin.json.AdminJsonConventions;
import io.onefold.cli.input.Environment;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.util.function.Consumer;
import java.util.regex.Pattern;

/**
 * A command's output streams and environment. Results go to {@code out}; progress, notes and
 * failures to {@code err}.
 *
 * @param interactive whether a person is watching, so that a line may be redrawn
 */
public record Terminal(
    PrintWriter out, PrintWriter err, boolean interactive, Environment variables) {
  private static final Pattern CONTROL = Pattern.compile("[\\p{Cc}\\p{Cf}\\p{Zl}\\p{Zp}]");
  private static final String CLEAR_LINE = "\r\033[K";

  /**
   * Returns this process's terminal. Java cannot tell whether stderr is a TTY, so the start script
   * sets a system property.
   */
  public static Terminal system() {
    return new Terminal(
        new PrintWriter(System.out, true, UTF_8),
        new PrintWriter(System.err, true, UTF_8),
        Boolean.getBoolean("onefold.terminal"),
        new Environment(System.getenv()));
  }

  /** Prints a line of the result. */
  public void printLine(String line) {
    out.println(printable(line));
  }

  /**
   * Prints a command's result as JSON if {@code json} is set, and with {@code asText} otherwise.
   */
  public void printResult(boolean json, Object result, Consumer<Terminal> asText) {
    if (json) {
      printJson(result);
    } else {
      asText.accept(this);
    }
  }

  private void printJson(Object result) {
    try {
      out.println(
          AdminJsonConventions.mapper()
              .writerWithDefaultPrettyPrinter()
              .with(JsonWriteFeature.ESCAPE_NON_ASCII)
              .writeValueAsString(result));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Prints a line to stderr, outside the result. */
  public void printNote(String line) {
    err.println(printable(line));
  }

  public void printError(String line) {
    printNote("onefold: " + line);
  }

  /** Replaces the progress line, if the terminal is interactive. An empty string clears it. */
  public void progress(String line) {
    if (interactive) {
      err.print(CLEAR_LINE + printable(line));
      err.flush();
    }
  }

  /** Escapes control characters, so that user text cannot move the cursor or forge a line. */
  private static String printable(String text) {
    return CONTROL
        .matcher(text)
        .replaceAll(found -> "\\\\u%04x".formatted(found.group().codePointAt(0)));
  }
}
