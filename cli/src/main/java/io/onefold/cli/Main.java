package io.onefold.cli;

import io.onefold.cli.admin.CatalogCommand;
import io.onefold.cli.admin.CertsCommand;
import io.onefold.cli.admin.DedupCommand;
import io.onefold.cli.admin.DrainCommand;
import io.onefold.cli.admin.JobsCommand;
import io.onefold.cli.admin.KeyCommand;
import io.onefold.cli.admin.PolicyCommand;
import io.onefold.cli.admin.ReclaimCommand;
import io.onefold.cli.admin.ScrubCommand;
import io.onefold.cli.admin.StatusCommand;
import io.onefold.cli.admin.UpgradeCommand;
import io.onefold.cli.input.CommandLineParser;
import io.onefold.cli.load.BenchCommand;
import io.onefold.cli.load.DemoCommand;
import io.onefold.cli.load.GenerateCommand;
import io.onefold.cli.load.LoadCommand;
import io.onefold.cli.load.ScanCommand;
import io.onefold.cli.load.SimulateCommand;
import io.onefold.cli.output.Terminal;
import io.onefold.cli.serve.ServeCommand;
import io.onefold.server.BuildInfo;
import io.onefold.server.FailureMessages;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The {@code onefold} command. */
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
      DrainCommand.class,
      UpgradeCommand.class,
      JobsCommand.class,
      PolicyCommand.class,
      KeyCommand.class,
      CatalogCommand.class,
      CertsCommand.class,
      ScanCommand.class,
      GenerateCommand.class,
      LoadCommand.class,
      SimulateCommand.class,
      BenchCommand.class
    },
    footer = "%nStart with 'onefold serve'. Every command has --help.")
public final class Main {
  private static final int FAILED = 1;
  private static final int MISUSED = 2;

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
    System.exit(run(Terminal.system(), arguments));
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
        CommandLineParser.of(new Main(terminal), terminal.variables(), new Parts(terminal))
            .setOut(terminal.out())
            .setErr(terminal.err())
            .setParameterExceptionHandler(
                (mistake, arguments) -> {
                  terminal.complain(CommandLineParser.explain(mistake, terminal.variables()));
                  return MISUSED;
                })
            .setExecutionExceptionHandler(
                (failure, command, parsed) -> {
                  terminal.complain(FailureMessages.describe(failure));
                  return FAILED;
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

  /** Makes commands and their parts, and gives the terminal to those that take one. */
  private record Parts(Terminal terminal) implements CommandLine.IFactory {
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
