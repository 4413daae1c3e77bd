package io.onefold.cli.admin;

import io.onefold.cli.input.Counts;
import io.onefold.cli.input.Parser;
import io.onefold.cli.input.Secret;
import io.onefold.cli.input.SecretReader;
import io.onefold.cli.input.Urls;
import io.onefold.cli.input.Variables;
import io.onefold.cli.output.Terminal;
import io.onefold.core.call.Refusal;
import io.onefold.core.call.Threads;
import java.net.URI;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import picocli.CommandLine.TypeConversionException;

/** The flags of every command that calls the admin API, and what they decide. */
public final class Admin {
  private static final String URL_VARIABLE = "ONEFOLD_ADMIN_URL";
  private static final String PORT_VARIABLE = "ONEFOLD_ADMIN_PORT";
  private static final int DEFAULT_PORT = 9001;
  private static final Duration REDRAW_EVERY = Duration.ofMillis(500);

  @Option(
      names = "--admin-url",
      paramLabel = "URL",
      description =
          "The admin port of any process of the cluster. Also "
              + URL_VARIABLE
              + ". Its token comes from "
              + Secret.ADMIN_TOKEN
              + ".")
  @Nullable String url;

  @Option(
      names = "--admin-port",
      paramLabel = "P",
      description =
          "Short for http://127.0.0.1:P. Also "
              + PORT_VARIABLE
              + ". Default: "
              + DEFAULT_PORT
              + ".")
  @Nullable String port;

  @Option(names = "--json", description = "Print the admin API's answer as JSON.")
  boolean json;

  private final Terminal terminal;
  private @Nullable AdminClient client;

  public Admin(Terminal terminal) {
    this.terminal = terminal;
  }

  AdminClient client() {
    if (client == null) {
      client =
          new AdminClient(address(), SecretReader.read(Secret.ADMIN_TOKEN, terminal.variables()));
    }
    return client;
  }

  /** Prints an answer as it came, or in words. */
  void report(Result answer, Consumer<Terminal> inWords) {
    if (json) {
      terminal.sayAsJson(answer.tree());
    } else {
      inWords.accept(terminal);
    }
  }

  /**
   * Starts work and waits for its end. Meanwhile, a terminal shows the line that {@code progress}
   * gives.
   */
  Result finish(String path, Map<String, ?> body, Supplier<String> progress) {
    AdminClient api = client();
    CompletableFuture<Result> outcome =
        CompletableFuture.supplyAsync(
            () -> api.finish(path, body), work -> Threads.named("wait").newThread(work).start());
    try {
      while (terminal.interactive() && !endsSoon(outcome)) {
        try {
          terminal.progress(progress.get());
        } catch (Refusal refusal) {
          terminal.progress("waiting for the cluster");
        }
      }
      return Refusal.join(outcome);
    } finally {
      terminal.progress("");
    }
  }

  private static boolean endsSoon(CompletableFuture<Result> outcome) {
    return Refusal.join(
        outcome
            .handle((answer, failure) -> true)
            .completeOnTimeout(false, REDRAW_EVERY.toMillis(), TimeUnit.MILLISECONDS));
  }

  /** Either flag wins over both variables. */
  private URI address() {
    if (url != null && port != null) {
      throw Parser.invalid("give --admin-url or --admin-port, not both");
    } else if (url != null) {
      return Urls.parse("--admin-url", url, DEFAULT_PORT);
    } else if (port != null) {
      return onLoopback("--admin-port", port);
    }
    Variables variables = terminal.variables();
    return variables
        .get(URL_VARIABLE)
        .map(text -> Urls.parse(URL_VARIABLE, text, DEFAULT_PORT))
        .orElseGet(
            () ->
                onLoopback(
                    PORT_VARIABLE,
                    variables.get(PORT_VARIABLE).orElse(Integer.toString(DEFAULT_PORT))));
  }

  private static URI onLoopback(String source, String port) {
    try {
      return URI.create("http://127.0.0.1:" + new Counts.Port().convert(port));
    } catch (TypeConversionException e) {
      throw Parser.invalid("%s: %s", source, String.valueOf(e.getMessage()));
    }
  }
}
