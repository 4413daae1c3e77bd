package io.onefold.cli.load;

import io.onefold.cli.input.InputErrors;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Keeps a command from overwriting its own input. */
final class InputOverwriteCheck {
  private InputOverwriteCheck() {}

  /** Throws a refusal that names {@code flag} if both paths lead to the same file. */
  static void requireNotInput(String flag, Path output, Path input) throws IOException {
    if (Files.exists(output) && Files.isSameFile(input, output)) {
      throw InputErrors.invalid("%s would replace the input %s; name another file", flag, input);
    }
  }
}
