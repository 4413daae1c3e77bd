package io.onefold.cli.input;

import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.TypeConversionException;
import picocli.CommandLine.UnmatchedArgumentException;

/** Describes what is wrong with a flag, a variable or a file that the user gave. */
public final class InputErrors {
  private InputErrors() {}

  /** Returns a refusal with a formatted message. A command that throws it exits with 1. */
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
    return EnvironmentFlagDefaults.nameFor(flag)
        .filter(name -> variables.get(name).equals(Optional.ofNullable(value)))
        .orElse(flag instanceof OptionSpec option ? option.longestName() : flag.paramLabel());
  }
}
