package io.onefold.cli.admin;

import io.onefold.cli.input.EnumConverter;
import io.onefold.cli.input.EnumNames;
import io.onefold.cli.output.Terminal;
import io.onefold.cli.output.TextTable;
import io.onefold.cli.output.UnitFormatter;
import io.onefold.core.admin.JobResult;
import io.onefold.core.block.Chunking;
import io.onefold.core.block.Compression;
import io.onefold.core.block.StoragePolicy;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code onefold policy}: shows or sets a bucket's storage policy. */
@Command(name = "policy", description = "Show or set how a bucket stores data.")
public final class StoragePolicyCommand implements Runnable {

  static final class CompressionConverter extends EnumConverter<Compression> {
    CompressionConverter() {
      super(Compression.class);
    }
  }

  static final class ScopeConverter extends EnumConverter<StoragePolicy.Sharing> {
    ScopeConverter() {
      super(StoragePolicy.Sharing.class);
    }
  }

  @Parameters(paramLabel = "BUCKET", description = "The bucket's name.")
  String bucket = "";

  @Option(
      names = "--chunking",
      paramLabel = "HOW",
      converter = EnumConverter.ChunkingConverter.class,
      description = "cdc (by content), fixed (4 KiB, for disk images), whole (1 MiB), or none.")
  @Nullable Chunking chunking;

  @Option(
      names = "--compression",
      paramLabel = "HOW",
      converter = CompressionConverter.class,
      description = "zstd or none.")
  @Nullable Compression compression;

  @Option(
      names = "--scope",
      paramLabel = "WHOSE",
      converter = ScopeConverter.class,
      description = "Deduplicate with the whole cluster, or only within the bucket.")
  StoragePolicy.@Nullable Sharing scope;

  @Option(
      names = "--deltas",
      paramLabel = "BOOL",
      arity = "1",
      description = "true lets runs store near copies as patches; false keeps reads at full speed.")
  @Nullable Boolean deltas;

  @Option(
      names = "--inline",
      paramLabel = "BOOL",
      arity = "1",
      description =
          "true lets uploads skip data that was sent lately; timing then shows what is stored.")
  @Nullable Boolean inline;

  @Option(
      names = "--apply",
      description = "Also write the objects again that were written under another policy.")
  boolean apply;

  @Mixin final JobLauncher job;

  public StoragePolicyCommand(Terminal terminal) {
    job = new JobLauncher(terminal);
  }

  @Override
  public void run() {
    String path = "/buckets/" + AdminClient.segment(bucket) + "/policy";
    AdminResponse response =
        new AdminRequestBuilder()
            .with("chunking", chunking)
            .with("compression", compression)
            .with("scope", scope)
            .with("deltas", deltas)
            .with("inline", inline)
            .getOrPut(job.admin.client(), path);
    if (apply) {
      job.run(
          path + "/apply",
          "applying",
          JobResult.PolicyApplied.class,
          (outcome, terminal) ->
              terminal.printLine(
                  "The bucket's objects are under its policy: wrote %s again, %s. Back up the catalog anew."
                      .formatted(
                          UnitFormatter.count(outcome.objectsRewritten(), "object"),
                          UnitFormatter.bytes(outcome.bytesRewritten()))));
      return;
    }
    StoragePolicy policy = response.as(StoragePolicy.class);
    job.admin.report(
        response,
        new TextTable("ll")
                .row("chunking", EnumNames.of(policy.chunking()))
                .row("compression", EnumNames.of(policy.compression()))
                .row("scope", EnumNames.of(policy.scope()))
                .row("deltas", Boolean.toString(policy.deltas()))
                .row("inline", Boolean.toString(policy.inline()))
            ::print);
  }
}
