package io.onefold.cli.admin;

import io.onefold.cli.input.BoundedIntConverter;
import io.onefold.cli.input.CommandLineParser;
import io.onefold.cli.input.Environment;
import io.onefold.cli.input.SecretReader;
import io.onefold.cli.input.UrlParser;
import io.onefold.cli.output.Terminal;
import io.onefold.core.concurrent.Threads;
import io.onefold.core.rpc.Refusal;
import io.onefold.server.Secret;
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

/**
 * The flags shared by all commands that call the admin API: where to connect and how to print. Not
 * thread-safe. An invalid address throws a {@link Refusal} when the client is first needed.
 */
public final class AdminOptions {
  private static final String URL_VARIABLE = "ONEFOLD_ADMIN_URL";
  private static final String PORT_VARIABLE = "ONEFOLD_ADMIN_PORT";
  private static final int DEFAULT_PORT = 9001;
  private static final Duration REDRAW_INTERVAL = Duration.ofMillis(500);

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

  public AdminOptions(Terminal terminal) {
    this.terminal = terminal;
  }

  AdminClient client() {
    if (client == null) {
      client =
          new AdminClient(address(), SecretReader.read(Secret.ADMIN_TOKEN, terminal.variables()));
    }
    return client;
  }

  /** Prints the response as JSON with {@code --json}, and as text otherwise. */
  void report(AdminResponse response, Consumer<Terminal> asText) {
    terminal.printResult(json, response.tree(), asText);
  }

  /**
   * Starts a run or job and waits until it ends. Meanwhile, an interactive terminal shows the line
   * that {@code progress} returns.
   */
  AdminResponse startAndWait(String path, Map<String, ?> body, Supplier<String> progress) {
    AdminClient api = client();
    CompletableFuture<AdminResponse> outcome =
        CompletableFuture.supplyAsync(
            () -> api.startAndWait(path, body),
            work -> Threads.named("wait").newThread(work).start());
    try {
      while (terminal.interactive() && !endsBeforeRedraw(outcome)) {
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

  private static boolean endsBeforeRedraw(CompletableFuture<AdminResponse> outcome) {
    return Refusal.join(
        outcome
            .handle((response, failure) -> true)
            .completeOnTimeout(false, REDRAW_INTERVAL.toMillis(), TimeUnit.MILLISECONDS));
  }

  /** Returns the admin URL. Either flag overrides both environment variables. */
  private URI address() {
    if (url != null && port != null) {
      throw CommandLineParser.invalid("give --admin-url or --admin-port, not both");
    } else if (url != null) {
      return UrlParser.parse("--admin-url", url, DEFAULT_PORT);
    } else if (port != null) {
      return onLoopback("--admin-port", port);
    }
    Environment variables = terminal.variables();
    return variables
        .get(URL_VARIABLE)
        .map(text -> UrlParser.parse(URL_VARIABLE, text, DEFAULT_PORT))
        .orElseGet(
            () ->
                onLoopback(
                    PORT_VARIABLE,
                    variables.get(PORT_VARIABLE).orElse(Integer.toString(DEFAULT_PORT))));
  }

  private static URI onLoopback(String source, String port) {
    try {
      return URI.create("http://127.0.0.1:" + new BoundedIntConverter.Port().convert(port));
    } catch (TypeConversionException e) {
      throw CommandLineParser.invalid("%s: %s", source, String.valueOf(e.getMessage()));
    }
  }
}
