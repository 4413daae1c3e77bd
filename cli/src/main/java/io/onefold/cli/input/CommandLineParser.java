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

/** Picocli, as every command uses it. */
public final class CommandLineParser {
  private CommandLineParser() {}

  /** A parser that takes arguments literally, and variables in place of missing flags. */
  public static CommandLine of(Object command, Environment variables) {
    return of(command, variables, CommandLine.defaultFactory());
  }

  /** The same, with a factory for subcommands and their parts. */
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
  public static String explain(ParameterException mistake, Environment variables) {
    ArgSpec flag = mistake.getArgSpec();
    if (flag != null && mistake.getCause() instanceof TypeConversionException cause) {
      return source(flag, mistake.getValue(), variables) + ": " + cause.getMessage();
    }
    String advice =
        "see '" + mistake.getCommandLine().getCommandSpec().qualifiedName() + " --help'";
    if (mistake instanceof UnmatchedArgumentException unknown
        && !unknown.getSuggestions().isEmpty()) {
      advice = "did you mean " + String.join(" or ", unknown.getSuggestions()) + "?";
    }
    return mistake.getMessage() + "; " + advice;
  }

  private static String source(ArgSpec flag, @Nullable String value, Environment variables) {
    return Environment.nameFor(flag)
        .filter(name -> variables.get(name).equals(Optional.ofNullable(value)))
        .orElse(flag instanceof OptionSpec option ? option.longestName() : flag.paramLabel());
  }
}
