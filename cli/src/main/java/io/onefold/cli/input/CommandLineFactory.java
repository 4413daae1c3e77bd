package io.onefold.cli.input;

import picocli.CommandLine;

/** Configures picocli the same way for every command. */
public final class CommandLineFactory {
  private CommandLineFactory() {}

  /**
   * Returns a parser that takes arguments literally, and reads missing flags from the environment.
   */
  public static CommandLine of(Object command, Environment variables) {
    return of(command, variables, CommandLine.defaultFactory());
  }

  /** As above, with a factory for subcommands and mixins. */
  public static CommandLine of(
      Object command, Environment variables, CommandLine.IFactory factory) {
    return new CommandLine(command, factory)
        .setDefaultValueProvider(new EnvironmentFlagDefaults(variables))
        .setExpandAtFiles(false)
        .setInterpolateVariables(false)
        .setOverwrittenOptionsAllowed(true)
        .setCaseInsensitiveEnumValuesAllowed(true)
        .setUsageHelpWidth(100)
        .setUsageHelpLongOptionsMaxWidth(28);
  }
}
