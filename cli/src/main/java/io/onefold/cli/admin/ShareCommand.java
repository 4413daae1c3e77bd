package io.onefold.cli.admin;

import io.onefold.admin.json.PresignedLinkJson;
import io.onefold.cli.input.DurationConverter;
import io.onefold.cli.input.InputErrors;
import io.onefold.cli.output.Terminal;
import io.onefold.cli.output.UnitFormatter;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code onefold share}: prints a link to an object, which expires. */
@Command(name = "share", description = "Print a link that downloads an object, until it expires.")
public final class ShareCommand implements Runnable {
  @Parameters(paramLabel = "BUCKET/KEY", description = "The object.")
  String object = "";

  @Option(
      names = "--expires",
      paramLabel = "TIME",
      converter = DurationConverter.class,
      description = "How long the link works, at most 7d. Without it, 1d.")
  @Nullable Duration expires;

  @Option(
      names = "--version-id",
      paramLabel = "ID",
      description = "A version other than the latest.")
  @Nullable String versionId;

  @Option(
      names = "--endpoint",
      paramLabel = "URL",
      description = "Where the link's users reach S3, if not at the server's --public-url.")
  @Nullable String endpoint;

  @Mixin final AdminClientFlags admin;

  public ShareCommand(Terminal terminal) {
    admin = new AdminClientFlags(terminal);
  }

  @Override
  public void run() {
    String[] name = object.split("/", 2);
    if (name.length < 2) {
      throw InputErrors.invalid("name the object as BUCKET/KEY");
    }
    AdminResponse response =
        new AdminRequestBuilder()
            .with("bucket", name[0])
            .with("key", name[1])
            .with("versionId", versionId)
            .with("seconds", expires == null ? null : expires.toSeconds())
            .with("endpoint", endpoint)
            .post(admin.client(), "/links");
    PresignedLinkJson link = response.as(PresignedLinkJson.class);
    admin.report(
        response,
        terminal -> {
          terminal.printLine(link.url());
          terminal.printNote(
              link.expiresAt() == null
                  ? "This server has no keys, so the link does not expire."
                  : "It works until %s. 'onefold key delete %s' revokes the bucket's links."
                      .formatted(UnitFormatter.timestamp(link.expiresAt()), link.accessKey()));
        });
  }
}
