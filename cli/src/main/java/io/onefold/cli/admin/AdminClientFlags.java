package io.onefold.cli.admin;

import io.onefold.cli.input.BoundedIntConverter;
import io.onefold.cli.input.Environment;
import io.onefold.cli.input.EnvironmentSecretReader;
import io.onefold.cli.input.InputErrors;
import io.onefold.cli.input.TrustedAuthorities;
import io.onefold.cli.input.UrlParser;
import io.onefold.cli.output.Terminal;
import io.onefold.core.rpc.Refusal;
import io.onefold.server.Secret;
import java.net.URI;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.Consumer;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import picocli.CommandLine.TypeConversionException;

/**
 * The flags shared by all commands that call the admin API: where to connect and how to print. Not
 * thread-safe. An invalid address throws a {@link Refusal} when the client is first needed.
 */
public final class AdminClientFlags {
  private static final String URL_VARIABLE = "ONEFOLD_ADMIN_URL";
  private static final String PORT_VARIABLE = "ONEFOLD_ADMIN_PORT";
  private static final String CA_VARIABLE = "ONEFOLD_ADMIN_CA";
  private static final int DEFAULT_PORT = 9001;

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

  @Option(
      names = "--admin-ca",
      paramLabel = "FILE",
      description =
          "Use HTTPS, and trust only the PEM certificates in this file. Also " + CA_VARIABLE + ".")
  @Nullable Path authorities;

  @Option(names = "--json", description = "Print the admin API's answer as JSON.")
  boolean json;

  private final Terminal terminal;
  private @Nullable AdminClient client;

  public AdminClientFlags(Terminal terminal) {
    this.terminal = terminal;
  }

  AdminClient client() {
    if (client == null) {
      Optional<SSLContext> trust = trust();
      URI address = address(trust.isPresent() ? "https" : "http");
      if (trust.isPresent() && !address.getScheme().equals("https")) {
        throw InputErrors.invalid(
            "%s cannot be verified; use https://, or leave out --admin-ca and %s",
            address, CA_VARIABLE);
      }
      client =
          new AdminClient(
              address,
              EnvironmentSecretReader.read(Secret.ADMIN_TOKEN, terminal.variables()),
              trust);
    }
    return client;
  }

  /** Prints the response as JSON with {@code --json}, and as text otherwise. */
  void report(AdminResponse response, Consumer<Terminal> asText) {
    terminal.printResult(json, response.tree(), asText);
  }

  JobProgressWaiter waiter() {
    return new JobProgressWaiter(client(), terminal);
  }

  private Optional<SSLContext> trust() {
    return authorities != null
        ? Optional.of(TrustedAuthorities.read("--admin-ca", authorities))
        : terminal
            .variables()
            .get(CA_VARIABLE)
            .map(file -> TrustedAuthorities.read(CA_VARIABLE, Path.of(file)));
  }

  /**
   * Returns the admin URL, with {@code scheme} if it names none. Either flag overrides both
   * environment variables.
   */
  private URI address(String scheme) {
    if (url != null && port != null) {
      throw InputErrors.invalid("give --admin-url or --admin-port, not both");
    } else if (url != null) {
      return parse("--admin-url", scheme, url);
    } else if (port != null) {
      return onLoopback("--admin-port", scheme, port);
    }
    Environment variables = terminal.variables();
    return variables
        .get(URL_VARIABLE)
        .map(text -> parse(URL_VARIABLE, scheme, text))
        .orElseGet(
            () ->
                onLoopback(
                    PORT_VARIABLE,
                    scheme,
                    variables.get(PORT_VARIABLE).orElse(Integer.toString(DEFAULT_PORT))));
  }

  private static URI parse(String source, String scheme, String url) {
    return UrlParser.parse(source, url.contains("://") ? url : scheme + "://" + url, DEFAULT_PORT);
  }

  private static URI onLoopback(String source, String scheme, String port) {
    try {
      return URI.create(scheme + "://127.0.0.1:" + new BoundedIntConverter.Port().convert(port));
    } catch (TypeConversionException e) {
      throw InputErrors.invalid("%s: %s", source, String.valueOf(e.getMessage()));
    }
  }
}
