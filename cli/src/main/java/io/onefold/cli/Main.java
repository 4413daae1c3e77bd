package io.onefold.cli;

import io.onefold.cli.admin.AccessKeyCommand;
import io.onefold.cli.admin.BucketAccessCommand;
import io.onefold.cli.admin.CatalogCommand;
import io.onefold.cli.admin.CertsCommand;
import io.onefold.cli.admin.DedupCommand;
import io.onefold.cli.admin.DrainCommand;
import io.onefold.cli.admin.EncryptionCommand;
import io.onefold.cli.admin.JobsCommand;
import io.onefold.cli.admin.QuotaCommand;
import io.onefold.cli.admin.RebalanceCommand;
import io.onefold.cli.admin.ReclaimCommand;
import io.onefold.cli.admin.RedundancySettingsCommand;
import io.onefold.cli.admin.ScrubCommand;
import io.onefold.cli.admin.SealCommand;
import io.onefold.cli.admin.ShareCommand;
import io.onefold.cli.admin.StatusCommand;
import io.onefold.cli.admin.StoragePolicyCommand;
import io.onefold.cli.admin.UpgradeCommand;
import io.onefold.cli.input.CommandLineFactory;
import io.onefold.cli.input.InputErrors;
import io.onefold.cli.load.BenchCommand;
import io.onefold.cli.load.DemoCommand;
import io.onefold.cli.load.GenerateCommand;
import io.onefold.cli.load.LoadCommand;
import io.onefold.cli.load.ScanCommand;
import io.onefold.cli.load.SimulateCommand;
import io.onefold.cli.output.Terminal;
import io.onefold.cli.rollout.RolloutCommand;
import io.onefold.cli.serve.RebuildIndexCommand;
import io.onefold.cli.serve.ServeCommand;
import io.onefold.core.concurrent.MainProgram;
import io.onefold.server.BuildInfo;
import io.onefold.server.FailureMessages;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/**
 * The {@code onefold} command. It runs one subcommand, and exits with 0 on success, 1 on failure
 * and 2 on a usage error.
 */
@Command(
    name = "onefold",
    description = "An S3-compatible object store that deduplicates across nodes.",
    synopsisSubcommandLabel = "COMMAND",
    subcommands = {
      ServeCommand.class,
      DemoCommand.class,
      StatusCommand.class,
      DedupCommand.class,
      ReclaimCommand.class,
      ScrubCommand.class,
      RebalanceCommand.class,
      DrainCommand.class,
      RedundancySettingsCommand.class,
      SealCommand.class,
      UpgradeCommand.class,
      JobsCommand.class,
      StoragePolicyCommand.class,
      QuotaCommand.class,
      BucketAccessCommand.class,
      AccessKeyCommand.class,
      ShareCommand.class,
      EncryptionCommand.class,
      CatalogCommand.class,
      RebuildIndexCommand.class,
      CertsCommand.class,
      RolloutCommand.class,
      ScanCommand.class,
      GenerateCommand.class,
      LoadCommand.class,
      SimulateCommand.class,
      BenchCommand.class
    },
    footer = "%nStart with 'onefold serve'. Every command has --help.")
public final class Main {
  private static final int EXIT_FAILURE = 1;
  private static final int EXIT_USAGE = 2;

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      scope = CommandLine.ScopeType.INHERIT,
      description = "Show this help.")
  boolean help;

  @Option(
      names = {"-V", "--version"},
      versionHelp = true,
      description = "Show the version.")
  boolean version;

  private final Terminal terminal;

  private Main(Terminal terminal) {
    this.terminal = terminal;
  }

  public static void main(String[] arguments) {
    MainProgram.runAndExit(() -> run(Terminal.system(), arguments));
  }

  /** Runs a command, and returns its exit status. */
  public static int run(Terminal terminal, String... arguments) {
    try {
      return parser(terminal).execute(arguments);
    } finally {
      terminal.out().flush();
    }
  }

  public static CommandLine parser(Terminal terminal) {
    CommandLine parser =
        CommandLineFactory.of(
                new Main(terminal), terminal.variables(), new CommandFactory(terminal))
            .setOut(terminal.out())
            .setErr(terminal.err())
            .setParameterExceptionHandler(
                (error, arguments) -> {
                  terminal.printError(InputErrors.explain(error, terminal.variables()));
                  return EXIT_USAGE;
                })
            .setExecutionExceptionHandler(
                (failure, command, parsed) -> {
                  terminal.printError(FailureMessages.describe(failure));
                  return EXIT_FAILURE;
                });
    parser.getCommandSpec().version("onefold " + BuildInfo.version());
    return parser;
  }

  @Command(
      name = "completion",
      description = "Print a completion script for bash and zsh.",
      footer = "%nUse it with: source <(onefold completion)")
  void completion() {
    terminal.out().print(picocli.AutoComplete.bash("onefold", parser(terminal)));
  }

  /** Instantiates commands and mixins, passing the terminal to constructors that take one. */
  private record CommandFactory(Terminal terminal) implements CommandLine.IFactory {
    @Override
    public <K> K create(Class<K> type) throws Exception {
      try {
        return type.getConstructor(Terminal.class).newInstance(terminal);
      } catch (NoSuchMethodException e) {
        return CommandLine.defaultFactory().create(type);
      }
    }
  }
}
