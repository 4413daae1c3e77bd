package io.onefold.cli.admin;

import io.onefold.cli.input.Parser;
import io.onefold.cli.output.Columns;
import io.onefold.cli.output.Units;
import io.onefold.gateway.admin.view.KeyView;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code onefold key}. */
@Command(
    name = "key",
    description = "Make, list and delete access keys for S3.",
    synopsisSubcommandLabel = "COMMAND")
public final class KeyCommand {
  /** The buckets that a new key opens. */
  static final class Grants {
    @Option(
        names = "--read",
        paramLabel = "BUCKETS",
        split = ",",
        hideParamSyntax = true,
        description = "Buckets that the key may read.")
    List<String> read = new ArrayList<>();

    @Option(
        names = "--write",
        paramLabel = "BUCKETS",
        split = ",",
        hideParamSyntax = true,
        description = "Buckets that the key may read and write.")
    List<String> write = new ArrayList<>();
  }

  @Command(name = "create", description = "Make a key pair. Its secret is shown only now.")
  void create(@Mixin Grants grants, @Mixin Admin admin) {
    if (grants.read.isEmpty() && grants.write.isEmpty()) {
      throw Parser.invalid("name the key's buckets with --read or --write");
    }
    Result answer =
        admin.client().send("POST", "/keys", Map.of("read", grants.read, "write", grants.write));
    KeyView key = answer.as(KeyView.class);
    admin.report(
        answer,
        terminal -> {
          terminal.say("AWS_ACCESS_KEY_ID=" + key.accessKey());
          terminal.say("AWS_SECRET_ACCESS_KEY=" + key.secretKey());
          terminal.note("Keep the secret: it is not shown again.");
        });
  }

  @Command(name = "list", description = "List the keys, without their secrets.")
  void list(@Mixin Admin admin) {
    Result answer = admin.client().get("/keys");
    Columns table = new Columns("llll").row("ACCESS KEY", "CREATED", "READ", "WRITE");
    for (KeyView key : answer.asListOf(KeyView.class)) {
      table.row(
          key.accessKey(), Units.moment(key.createdAt()), names(key.read()), names(key.write()));
    }
    admin.report(answer, table::print);
  }

  @Command(name = "delete", description = "Delete a key.")
  void delete(
      @Parameters(paramLabel = "ACCESS_KEY", description = "As 'onefold key list' shows it.")
          String id,
      @Mixin Admin admin) {
    admin.report(
        admin.client().send("DELETE", "/keys/" + AdminClient.segment(id), Map.of()),
        terminal -> terminal.say("Deleted " + id + "."));
  }

  private static String names(List<String> buckets) {
    return buckets.isEmpty() ? "-" : String.join(",", buckets);
  }
}
