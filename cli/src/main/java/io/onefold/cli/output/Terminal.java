package io.onefold.cli.output;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.json.JsonWriteFeature;
import io.onefold.admin.json.AdminJsonMapper;
import io.onefold.cli.input.Environment;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.util.regex.Pattern;

/**
 * Where a command runs. Results go to {@code out}; progress, notes and failures to {@code err}.
 *
 * @param interactive whether a person is watching, so that a line may be redrawn
 */
public record Terminal(
    PrintWriter out, PrintWriter err, boolean interactive, Environment variables) {
  private static final Pattern CONTROL = Pattern.compile("[\\p{Cc}\\p{Cf}\\p{Zl}\\p{Zp}]");
  private static final String CLEAR_LINE = "\r\033[K";

  /**
   * The process's own. Java cannot tell whether {@code err} is a terminal, so the start script
   * does.
   */
  public static Terminal system() {
    return new Terminal(
        new PrintWriter(System.out, true, UTF_8),
        new PrintWriter(System.err, true, UTF_8),
        Boolean.getBoolean("onefold.terminal"),
        new Environment(System.getenv()));
  }

  /** Prints a line of the result. */
  public void say(String line) {
    out.println(printable(line));
  }

  /** Prints the whole result. */
  public void sayAsJson(Object result) {
    try {
      out.println(
          AdminJsonMapper.mapper()
              .writerWithDefaultPrettyPrinter()
              .with(JsonWriteFeature.ESCAPE_NON_ASCII)
              .writeValueAsString(result));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Prints a line that is no part of the result. */
  public void note(String line) {
    err.println(printable(line));
  }

  public void complain(String line) {
    note("onefold: " + line);
  }

  /** Replaces the line of progress, if a person is watching. An empty one clears it. */
  public void progress(String line) {
    if (interactive) {
      err.print(CLEAR_LINE + printable(line));
      err.flush();
    }
  }

  /** Users' text must not move the cursor, or pass for another line. */
  private static String printable(String text) {
    return CONTROL
        .matcher(text)
        .replaceAll(found -> "\\\\u%04x".formatted(found.group().codePointAt(0)));
  }
}
