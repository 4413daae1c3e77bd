package io.onefold.cli.admin;

import io.onefold.cli.input.Words;
import io.onefold.cli.output.Columns;
import io.onefold.cli.output.Terminal;
import io.onefold.core.block.Chunking;
import io.onefold.core.block.Compression;
import io.onefold.core.block.Policy;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code onefold policy}. */
@Command(name = "policy", description = "Show or set how a bucket stores new data.")
public final class PolicyCommand implements Runnable {

  static final class CompressionWord extends Words<Compression> {
    CompressionWord() {
      super(Compression.class);
    }
  }

  static final class ScopeWord extends Words<Policy.Sharing> {
    ScopeWord() {
      super(Policy.Sharing.class);
    }
  }

  @Parameters(paramLabel = "BUCKET", description = "The bucket's name.")
  String bucket = "";

  @Option(
      names = "--chunking",
      paramLabel = "HOW",
      converter = Words.Chunkings.class,
      description = "cdc (by content), fixed (4 KiB, for disk images), whole (1 MiB), or none.")
  @Nullable Chunking chunking;

  @Option(
      names = "--compression",
      paramLabel = "HOW",
      converter = CompressionWord.class,
      description = "zstd or none.")
  @Nullable Compression compression;

  @Option(
      names = "--scope",
      paramLabel = "WHOSE",
      converter = ScopeWord.class,
      description = "Deduplicate with the whole cluster, or only within the bucket.")
  Policy.@Nullable Sharing scope;

  @Mixin final Admin admin;

  public PolicyCommand(Terminal terminal) {
    admin = new Admin(terminal);
  }

  @Override
  public void run() {
    Result answer =
        new Fields()
            .with("chunking", chunking)
            .with("compression", compression)
            .with("scope", scope)
            .getOrPut(admin.client(), "/buckets/" + AdminClient.segment(bucket) + "/policy");
    Policy policy = answer.as(Policy.class);
    admin.report(
        answer,
        new Columns("ll")
                .row("chunking", Words.of(policy.chunking()))
                .row("compression", Words.of(policy.compression()))
                .row("scope", Words.of(policy.scope()))
            ::print);
  }
}
