package io.onefold.cli.admin;

import io.onefold.admin.json.AccessKeyJson;
import io.onefold.cli.input.InputErrors;
import io.onefold.cli.output.TextTable;
import io.onefold.cli.output.UnitFormatter;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code onefold key}: creates, lists and deletes S3 access keys. */
@Command(
    name = "key",
    description = "Make, list and delete access keys for S3.",
    synopsisSubcommandLabel = "COMMAND")
public final class AccessKeyCommand {
  /** The buckets that a new key may access. */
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
  void create(@Mixin Grants grants, @Mixin AdminClientFlags admin) {
    if (grants.read.isEmpty() && grants.write.isEmpty()) {
      throw InputErrors.invalid("name the key's buckets with --read or --write");
    }
    AdminResponse response =
        admin.client().send("POST", "/keys", Map.of("read", grants.read, "write", grants.write));
    AccessKeyJson key = response.as(AccessKeyJson.class);
    admin.report(
        response,
        terminal -> {
          terminal.printLine("AWS_ACCESS_KEY_ID=" + key.accessKey());
          terminal.printLine("AWS_SECRET_ACCESS_KEY=" + key.secretKey());
          terminal.printNote("Keep the secret: it is not shown again.");
        });
  }

  @Command(name = "list", description = "List the keys, without their secrets.")
  void list(@Mixin AdminClientFlags admin) {
    AdminResponse response = admin.client().get("/keys");
    TextTable table = new TextTable("llll").row("ACCESS KEY", "CREATED", "READ", "WRITE");
    for (AccessKeyJson key : response.asListOf(AccessKeyJson.class)) {
      table.row(
          key.accessKey(),
          UnitFormatter.timestamp(key.createdAt()),
          names(key.read()),
          names(key.write()));
    }
    admin.report(response, table::print);
  }

  @Command(name = "delete", description = "Delete a key.")
  void delete(
      @Parameters(paramLabel = "ACCESS_KEY", description = "As 'onefold key list' shows it.")
          String id,
      @Mixin AdminClientFlags admin) {
    admin.report(
        admin.client().send("DELETE", "/keys/" + AdminClient.segment(id), Map.of()),
        terminal -> terminal.printLine("Deleted " + id + "."));
  }

  private static String names(List<String> buckets) {
    return buckets.isEmpty() ? "-" : String.join(",", buckets);
  }
}
