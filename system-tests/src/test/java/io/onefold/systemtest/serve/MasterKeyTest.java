package io.onefold.systemtest.serve;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.cli.serve.ServeFlags;
import io.onefold.core.encryption.DataKeyHolder;
import io.onefold.core.encryption.EncryptionKey;
import io.onefold.systemtest.harness.CommandResult;
import io.onefold.systemtest.harness.HttpTestClient;
import io.onefold.systemtest.harness.InProcessServer;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MasterKeyTest {
  private static final String OLD = "0a".repeat(EncryptionKey.BYTES);
  private static final String NEW = "0B".repeat(EncryptionKey.BYTES);
  private static final String[] SSE_S3 = {"x-amz-server-side-encryption", "AES256"};
  private static final byte[] DATA = {1, 2, 3};

  @TempDir Path folder;

  @Test
  void changedKeyOpensTheDataAndAnyOtherDoesNot() {
    try (InProcessServer server =
        InProcessServer.start(folder, Map.of(DataKeyHolder.VARIABLE, OLD))) {
      server.s3().makeBucket("bucket");
      server.s3().put("bucket", "secret", DATA, SSE_S3);
      server.s3().put("bucket", "plain", DATA);
      assertThat(server.admin().http().get("/metrics").text())
          .contains("onefold_encryption_key_loaded 1");
      assertThat(changeKey(server, "0c".repeat(EncryptionKey.BYTES)).errorLine())
          .contains("is not this cluster's master key");
      assertThat(
              server
                  .admin()
                  .http()
                  .send(
                      "PUT",
                      "/api/v1/encryption/key",
                      "{\"generation\": 2, \"ciphertext\": \"AAAA\", \"proof\": \"00\"}")
                  .status())
          .as("the admin API alone cannot replace the key")
          .isEqualTo(400);

      assertThat(changeKey(server, OLD).ok()).contains("Changed the master key");

      assertThat(changeKey(server, OLD).ok()).contains("already");
      assertThat(server.command("encryption", "status").ok()).contains("Master key 2");
      assertThat(server.s3().get("bucket", "secret")).isEqualTo(DATA);
    }
    assertThatThrownBy(
            () -> InProcessServer.start(folder, Map.of(DataKeyHolder.VARIABLE, OLD)).close())
        .hasMessageContaining(DataKeyHolder.VARIABLE + " is the wrong encryption key");
    try (InProcessServer server = InProcessServer.start(folder)) {
      assertServesOnlyPlainObjects(server);
    }
    try (InProcessServer server =
        InProcessServer.start(folder, Map.of(DataKeyHolder.VARIABLE, NEW))) {
      assertThat(server.s3().get("bucket", "secret")).isEqualTo(DATA);
    }
  }

  @Test
  void malformedKeyIsRefusedAndNotShown() {
    assertThatThrownBy(() -> ServeFlags.parse(List.of(), Map.of(DataKeyHolder.VARIABLE, "hunter2")))
        .hasMessageContaining(DataKeyHolder.VARIABLE + " must give 64 hex digits")
        .hasMessageNotContaining("hunter2");
    assertThat(ServeFlags.parse(List.of(), Map.of(DataKeyHolder.VARIABLE, OLD)).toString())
        .doesNotContain(OLD);
  }

  private static void assertServesOnlyPlainObjects(InProcessServer server) {
    HttpTestClient s3 = server.s3().http();
    assertThat(s3.get("/bucket/secret").text())
        .contains("ServiceUnavailable", DataKeyHolder.VARIABLE);
    assertThat(s3.send("PUT", "/bucket/new", DATA, SSE_S3).text())
        .contains("NotImplemented", DataKeyHolder.VARIABLE);
    assertThat(s3.get("/bucket").ok().text())
        .contains("<Key>secret</Key>")
        .doesNotContain("<Key>new</Key>");
    assertThat(server.s3().get("bucket", "plain")).isEqualTo(DATA);
    assertThat(server.admin().scrub().damaged()).isZero();
  }

  private static CommandResult changeKey(InProcessServer server, String present) {
    return CommandResult.ofCommand(
        Map.of(DataKeyHolder.VARIABLE, present, "ONEFOLD_NEW_ENCRYPTION_KEY", NEW),
        "encryption",
        "change-key",
        "--admin-port",
        Integer.toString(server.ports().admin()));
  }
}
