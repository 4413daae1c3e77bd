package io.onefold.cli.admin;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.onefold.admin.json.BucketAccessJson;
import io.onefold.cli.input.EnumConverter;
import io.onefold.cli.input.InputErrors;
import io.onefold.cli.output.Terminal;
import io.onefold.cli.output.TextTable;
import io.onefold.core.access.AccessPolicy;
import io.onefold.core.namespace.PublicAccessBlock;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code onefold access}: shows or sets who may use a bucket. */
@Command(name = "access", description = "Show or set who may use a bucket.")
public final class BucketAccessCommand implements Runnable {
  /** All four switches of a public access block, or none. */
  enum Block {
    ON,
    OFF
  }

  static final class BlockConverter extends EnumConverter<Block> {
    BlockConverter() {
      super(Block.class);
    }
  }

  @Parameters(paramLabel = "BUCKET", description = "The bucket's name.")
  String bucket = "";

  @Option(
      names = "--policy",
      paramLabel = "FILE",
      description = "Set the bucket policy, in Amazon's JSON.")
  @Nullable Path policyFile;

  @Option(names = "--delete-policy", description = "Remove the bucket policy.")
  boolean deletePolicy;

  @Option(
      names = "--acl",
      paramLabel = "ACL",
      description =
          "Who may list and write: private, public-read, public-read-write or authenticated-read.")
  @Nullable String acl;

  @Option(
      names = "--block-public",
      paramLabel = "on|off",
      converter = BlockConverter.class,
      description = "Refuse and ignore public policies and ACLs.")
  @Nullable Block block;

  @Mixin final AdminClientFlags admin;

  public BucketAccessCommand(Terminal terminal) {
    admin = new AdminClientFlags(terminal);
  }

  @Override
  public void run() {
    AdminRequestBuilder fields =
        new AdminRequestBuilder().with("acl", acl).with("policy", policy());
    if (block != null) {
      fields.with(
          "publicAccessBlock", block == Block.ON ? PublicAccessBlock.ALL : PublicAccessBlock.NONE);
    }
    AdminResponse response =
        fields.getOrPut(admin.client(), "/buckets/" + AdminClient.segment(bucket) + "/access");
    admin.report(response, terminal -> print(response.as(BucketAccessJson.class), terminal));
  }

  private @Nullable String policy() {
    if (policyFile == null) {
      return deletePolicy ? "" : null;
    } else if (deletePolicy) {
      throw InputErrors.invalid("give --policy or --delete-policy, not both");
    }
    try (InputStream in = Files.newInputStream(policyFile)) {
      byte[] bytes = in.readNBytes(AccessPolicy.MAX_BYTES + 1);
      if (bytes.length == 0 || bytes.length > AccessPolicy.MAX_BYTES) {
        throw InputErrors.invalid(
            "--policy: %s must have 1 to %d bytes", policyFile, AccessPolicy.MAX_BYTES);
      }
      return UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
    } catch (CharacterCodingException e) {
      throw InputErrors.invalid("--policy: %s is not UTF-8", policyFile);
    } catch (IOException e) {
      throw InputErrors.invalid("--policy: %s is not a file that can be read", policyFile);
    }
  }

  private static void print(BucketAccessJson access, Terminal terminal) {
    String policy = access.policy();
    new TextTable("ll")
        .row("public", access.isPublic() ? "yes" : "no")
        .row("block public", describe(access.publicAccessBlock()))
        .row("acl", access.acl())
        .row("ownership", Objects.requireNonNullElse(access.ownership(), "-"))
        .row("cors rules", Integer.toString(access.corsRules()))
        .row("policy", policy == null ? "-" : "as follows")
        .print(terminal);
    if (policy != null) {
      policy.replace('\t', ' ').lines().forEach(terminal::printLine);
    }
  }

  private static String describe(PublicAccessBlock block) {
    if (block.equals(PublicAccessBlock.NONE)) {
      return "off";
    }
    return block.equals(PublicAccessBlock.ALL) ? "on" : "in part; --json shows which";
  }
}
