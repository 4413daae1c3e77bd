package io.onefold.systemtest.s3;

import io.onefold.core.encryption.DataKeyHolder;
import io.onefold.core.encryption.EncryptionKey;
import io.onefold.disk.DurableFiles;
import io.onefold.server.Secret;
import io.onefold.systemtest.harness.ChildProcessServer;
import io.onefold.systemtest.harness.TestPorts;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.ParameterContext;
import org.junit.jupiter.api.extension.ParameterResolver;

/** One server with keys for all the tests of this package, since a start takes seconds. */
record SharedServer(Path folder, ChildProcessServer server) {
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
          DataKeyHolder.VARIABLE,
          "5a".repeat(EncryptionKey.BYTES));

  private static SharedServer shared;

  /** Hands the server to methods that ask for a {@link ChildProcessServer}. */
  static final class Resolver implements ParameterResolver {
    @Override
    public boolean supportsParameter(ParameterContext parameter, ExtensionContext context) {
      return parameter.getParameter().getType() == ChildProcessServer.class;
    }

    @Override
    public ChildProcessServer resolveParameter(
        ParameterContext parameter, ExtensionContext context) {
      return shared().server();
    }
  }

  /** The build runs each class by itself, so JUnit's own store would start a server for each. */
  private static synchronized SharedServer shared() {
    if (shared == null) {
      shared = start();
      Runtime.getRuntime().addShutdownHook(new Thread(shared::close));
    }
    return shared;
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

  private void close() {
    server.close();
    DurableFiles.delete(folder);
  }
}
