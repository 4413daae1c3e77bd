package io.onefold.cli.serve;

import io.onefold.cli.input.FlagsFromEnvironment;
import io.onefold.cli.input.InputErrors;
import java.nio.file.Path;
import picocli.CommandLine.Option;

/** The {@code --data} flag, which names a process's data folder. */
@FlagsFromEnvironment
final class DataFlag {
  @Option(
      names = "--data",
      paramLabel = "DIR",
      defaultValue = "./onefold-data",
      description = "Where this process keeps everything.")
  private String folder = "";

  Path folder() {
    if (folder.isBlank()) {
      throw InputErrors.invalid("--data: give a folder");
    }
    return Path.of(folder).toAbsolutePath().normalize();
  }
}
