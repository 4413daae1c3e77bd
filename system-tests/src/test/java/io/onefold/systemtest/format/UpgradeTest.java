package io.onefold.systemtest.format;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.onefold.cluster.wire.WireServiceId;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.catalog.ManifestChange.RecountStep;
import io.onefold.core.codec.Formats;
import io.onefold.core.encryption.DataKeyHolder;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.systemtest.audit.CatalogTestClient;
import io.onefold.systemtest.harness.InProcessServer;
import io.onefold.systemtest.harness.TestServer;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import java.util.zip.CRC32C;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The cluster's format in one process. {@link RollingUpgradeTest} mixes real releases. */
class UpgradeTest {
  @TempDir Path folder;

  @Test
  void aFormat1ClusterKeepsItsFormatUntilItIsUpgradedAndThenNeverGoesBack() throws IOException {
    FormatFixture fixture = FormatFixture.unpack("format-1.zip", folder);
    try (InProcessServer server = InProcessServer.start(fixture.data());
        Format1Client oldProcess = new Format1Client(server)) {
      server.s3().put("cdc", "before", "written by this release".getBytes(UTF_8));
      server.s3().http().send("POST", "/cdc/opted-out?uploads", "", "x-onefold-dedup", "off").ok();
      assertFormat(server, 1);
      assertThat(server.command("status").ok()).contains("has format 1", "onefold upgrade");
      assertThat(oldProcess.askForTheClusterState()).isEmpty();

      refusesWhileAnUnknownProcessHasASession(server);
      assertThat(server.command("upgrade").ok()).contains("has format 2");
      assertFormat(server, 2);
      assertThat(server.command("status").ok()).doesNotContain("onefold upgrade");
      assertThat(oldProcess.askForTheClusterState()).contains("has format 2", "install");
      assertThat(server.command("upgrade").ok()).contains("has format 2");

      server.restart();
      assertFormat(server, 2);
      fixture.assertReads(server);
      assertThat(server.s3().get("cdc", "before")).asString().isEqualTo("written by this release");

      server.stop();
      fixture.restoreCatalog();
      server.restart();
      assertFormat(server, 2);
      fixture.assertReads(server);
    }
  }

  @Test
  void encryptionBeginsWithTheUpgradeAndNeedsNoRestart() throws IOException {
    FormatFixture fixture = FormatFixture.unpack("format-1.zip", folder);
    String[] sseS3 = {"x-amz-server-side-encryption", "AES256"};
    try (InProcessServer server =
        InProcessServer.start(fixture.data(), Map.of(DataKeyHolder.VARIABLE, "0a".repeat(32)))) {
      assertThat(server.s3().http().send("PUT", "/cdc/secret", "bytes", sseS3).text())
          .contains("onefold upgrade");
      assertThat(server.command("encryption", "status").ok()).contains("SSE-S3 is off");

      server.command("upgrade").ok();

      await()
          .untilAsserted(() -> server.s3().http().send("PUT", "/cdc/secret", "bytes", sseS3).ok());
      assertThat(server.s3().get("cdc", "secret")).asString().isEqualTo("bytes");
    }
  }

  @Test
  void aNewClusterHasTheNewestFormat() throws IOException {
    try (InProcessServer server = InProcessServer.start(folder.resolve("data"))) {
      assertFormat(server, Formats.NEWEST);
    }
  }

  private static void refusesWhileAnUnknownProcessHasASession(TestServer server) {
    try (CatalogTestClient line = CatalogTestClient.to(server)) {
      ProcessAddress gateway = new ProcessAddress("127.0.0.1", 1);
      Epoch session =
          line.catalog()
              .change(new ClusterChange.OpenSession(7, gateway, List.of(), Map.of()))
              .epoch();
      assertThatThrownBy(() -> line.catalog().change(new ManifestChange.Recount(RecountStep.START)))
          .hasMessageContaining("run `onefold upgrade`");
      assertThat(server.command("upgrade").errorLine()).contains("cannot be asked");
      assertThat(server.admin().stats().format()).isOne();
      line.catalog().change(new ClusterChange.CloseSession(7, session));
    }
  }

  /** The stats, every label and a new backup all name the format. */
  private static void assertFormat(TestServer server, int format) throws IOException {
    assertThat(server.admin().stats().format()).isEqualTo(format);
    List<Path> labels;
    try (Stream<Path> nodes = Files.list(server.data().resolve("nodes"))) {
      labels =
          Stream.concat(nodes, Stream.of(server.data(), server.data().resolve("catalog")))
              .map(labelled -> labelled.resolve("LABEL"))
              .toList();
    }
    await()
        .untilAsserted(
            () ->
                assertThat(labels)
                    .hasSize(6)
                    .allSatisfy(
                        label -> assertThat(label).content().startsWith("format=" + format)));
    byte[] backup = server.admin().http().get("/api/v1/catalog/backup").ok().bytes();
    assertThat(ByteBuffer.wrap(backup).getInt(16)).isEqualTo(format);
  }

  /** A connection to the catalog as a format 1 release makes it: without a hello. */
  private static final class Format1Client implements AutoCloseable {
    /** The catalog call "ask", with the query for the cluster's state. */
    private static final byte[] ASK_STATE = {3, 120};

    private final Socket socket;
    private final DataOutputStream out;
    private final DataInputStream in;

    Format1Client(TestServer server) throws IOException {
      socket = new Socket(InetAddress.getLoopbackAddress(), server.ports().cluster() + 2);
      out = new DataOutputStream(socket.getOutputStream());
      in = new DataInputStream(socket.getInputStream());
      byte[] greeting = {'O', 'N', 'E', 'F', 0, 0, 0, 1};
      out.write(greeting);
      assertThat(in.readNBytes(greeting.length)).isEqualTo(greeting);
    }

    /** The message of the refusal; empty if the call is answered. */
    String askForTheClusterState() throws IOException {
      CRC32C checksum = new CRC32C();
      checksum.update(WireServiceId.CATALOG.ordinal());
      checksum.update(ASK_STATE);
      out.writeInt(ASK_STATE.length);
      out.writeByte(WireServiceId.CATALOG.ordinal());
      out.writeInt((int) checksum.getValue());
      out.write(ASK_STATE);
      int length = in.readInt();
      int kind = in.readUnsignedByte();
      in.readInt();
      String body = new String(in.readNBytes(length), UTF_8);
      assertThat(kind).as(body).isIn(0, RefusalReason.FOREIGN.ordinal() + 1);
      return kind == 0 ? "" : body;
    }

    @Override
    public void close() throws IOException {
      socket.close();
    }
  }

  @Test
  void aFolderThatCannotBeLabelledKeepsNoProcessOutAndIsLabelledLater() throws IOException {
    FormatFixture fixture = FormatFixture.unpack("format-1.zip", folder);
    try (InProcessServer server = InProcessServer.start(fixture.data())) {
      Path blockingFolder = Files.createDirectory(fixture.data().resolve("nodes/001/LABEL.tmp"));
      server.command("upgrade", "--no-wait").ok();
      server.restart();
      server.s3().put("cdc", "meanwhile", new byte[] {1});
      assertThat(fixture.data().resolve("nodes/001/LABEL")).content().startsWith("format=1");
      Files.delete(blockingFolder);
      assertFormat(server, 2);
    }
  }
}
