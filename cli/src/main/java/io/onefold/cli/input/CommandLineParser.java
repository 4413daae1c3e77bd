package io.onefold.cli.input;

import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.TypeConversionException;
import picocli.CommandLine.UnmatchedArgumentException;

/** Configures picocli the same way for every command, and formats usage errors. */
public final class CommandLineParser {
  private CommandLineParser() {}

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
        .setDefaultValueProvider(variables)
        .setExpandAtFiles(false)
        .setInterpolateVariables(false)
        .setOverwrittenOptionsAllowed(true)
        .setCaseInsensitiveEnumValuesAllowed(true)
        .setUsageHelpWidth(100)
        .setUsageHelpLongOptionsMaxWidth(28);
  }

  public static Refusal invalid(String format, Object... arguments) {
    return new Refusal(RefusalReason.INVALID, String.format(Locale.ROOT, format, arguments));
  }

  /** What was wrong with the arguments, in one line. */
  public static String explain(ParameterException error, Environment variables) {
    ArgSpec flag = error.getArgSpec();
    if (flag != null && error.getCause() instanceof TypeConversionException cause) {
      return source(flag, error.getValue(), variables) + ": " + cause.getMessage();
    }
    String advice = "see '" + error.getCommandLine().getCommandSpec().qualifiedName() + " --help'";
    if (error instanceof UnmatchedArgumentException unknown
        && !unknown.getSuggestions().isEmpty()) {
      advice = "did you mean " + String.join(" or ", unknown.getSuggestions()) + "?";
    }
    return error.getMessage() + "; " + advice;
  }

  private static String source(ArgSpec flag, @Nullable String value, Environment variables) {
    return Environment.nameFor(flag)
        .filter(name -> variables.get(name).equals(Optional.ofNullable(value)))
        .orElse(flag instanceof OptionSpec option ? option.longestName() : flag.paramLabel());
  }
}
