package io.onefold.systemtest.s3;

import io.onefold.core.encryption.EncryptionKey;
import io.onefold.core.encryption.KeyRing;
import io.onefold.server.Secret;
import io.onefold.systemtest.harness.ChildProcessServer;
import io.onefold.systemtest.harness.TestPorts;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.ParameterContext;
import org.junit.jupiter.api.extension.ParameterResolver;

/** One server with keys for all the tests of this package, since a start takes seconds. */
record SharedServer(Path folder, ChildProcessServer server) implements AutoCloseable {
  static final String ACCESS_KEY = "root-key";
  static final String SECRET_KEY = "root-secret-of-the-tests";
  static final String DOMAIN = "s3.localhost";
  static final Map<String, String> SECRETS =
      Map.of(
          Secret.ACCESS_KEY,
          ACCESS_KEY,
          Secret.SECRET_KEY,
          SECRET_KEY,
          Secret.ADMIN_TOKEN,
          "admin-token-of-the-tests",
          KeyRing.VARIABLE,
          "5a".repeat(EncryptionKey.BYTES));

  /** Hands the server to methods that ask for a {@link ChildProcessServer}. */
  static final class Resolver implements ParameterResolver {
    @Override
    public boolean supportsParameter(ParameterContext parameter, ExtensionContext context) {
      return parameter.getParameter().getType() == ChildProcessServer.class;
    }

    @Override
    public ChildProcessServer resolveParameter(
        ParameterContext parameter, ExtensionContext context) {
      return context
          .getRoot()
          .getStore(ExtensionContext.Namespace.GLOBAL)
          .getOrComputeIfAbsent(SharedServer.class, type -> start(), SharedServer.class)
          .server();
    }
  }

  private static SharedServer start() {
    try {
      Path folder = Files.createTempDirectory("onefold-s3");
      ChildProcessServer server =
          new ChildProcessServer(
              folder.resolve("data"),
              TestPorts.free(),
              SECRETS,
              "--grace",
              "0s",
              "--domain",
              DOMAIN);
      server.restart();
      return new SharedServer(folder, server);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void close() throws IOException {
    server.close();
    try (Stream<Path> files = Files.walk(folder)) {
      for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
        Files.delete(file);
      }
    }
  }
}
