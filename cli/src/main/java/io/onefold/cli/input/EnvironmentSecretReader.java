package io.onefold.cli.input;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.onefold.core.encryption.EncryptionKey;
import io.onefold.server.FailureMessages;
import io.onefold.server.Secret;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.Optional;
import java.util.function.BiFunction;

/** Reads secrets from the environment, or from the files that it names. */
public final class EnvironmentSecretReader {
  private static final int MAX_LENGTH = 1024;

  private EnvironmentSecretReader() {}

  /** Reads the variable {@code name}, or the file that {@code name_FILE} names. */
  public static Optional<Secret> read(String name, Environment variables) {
    String fileName = name + "_FILE";
    Optional<String> file = variables.get(fileName);
    if (file.isEmpty()) {
      return variables.get(name).map(text -> checked(name, text));
    } else if (variables.get(name).isPresent()) {
      throw InputErrors.invalid("both %s and %s are set; keep one", name, fileName);
    }
    try (InputStream in = Files.newInputStream(Path.of(file.get()))) {
      return Optional.of(checked(fileName, new String(in.readNBytes(2 * MAX_LENGTH), UTF_8)));
    } catch (IOException e) {
      throw InputErrors.invalid("%s: %s", fileName, FailureMessages.describe(e));
    }
  }

  /** Reads a key of 256 bits, in hex. */
  public static Optional<EncryptionKey> readKey(String name, Environment variables) {
    Optional<String> hex = read(name, variables).map(Secret::text);
    if (hex.isPresent() && !hex.get().matches("\\p{XDigit}{" + 2 * EncryptionKey.BYTES + "}")) {
      throw InputErrors.invalid(
          "%s must give 64 hex digits; 'openssl rand -hex 32' makes a key", name);
    }
    return hex.map(digits -> new EncryptionKey(HexFormat.of().parseHex(digits)));
  }

  /** Reads a key pair. Returns empty if neither key is set, and throws if only one is. */
  public static <P> Optional<P> readPair(
      String accessName,
      String secretName,
      Environment variables,
      BiFunction<Secret, Secret, P> pair) {
    Optional<Secret> access = read(accessName, variables);
    Optional<Secret> secret = read(secretName, variables);
    if (access.isPresent() != secret.isPresent()) {
      throw InputErrors.invalid(
          "only half of the key pair is set; set both %s and %s, or neither",
          accessName, secretName);
    }
    return access.map(key -> pair.apply(key, secret.orElseThrow()));
  }

  /**
   * Strips surrounding whitespace, such as a final newline, and requires printable ASCII, because
   * secrets are sent in HTTP headers.
   */
  private static Secret checked(String source, String text) {
    String value = text.strip();
    if (!value.matches("[!-~]{1," + MAX_LENGTH + "}")) {
      throw InputErrors.invalid(
          "%s must give 1 to %d ASCII characters, with no spaces", source, MAX_LENGTH);
    }
    return new Secret(value);
  }
}
