package io.onefold.systemtest.reliability;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.onefold.coordinator.context.BatchSplitter;
import io.onefold.core.block.Block;
import io.onefold.core.block.Compression;
import io.onefold.core.block.DedupScope;
import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.StoredBlockCodec;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ExtentReference;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.manifest.NewManifest;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.Replica;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.namespace.ObjectMetadata;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.WriteCondition;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.ReferenceOrCopyRequest;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.topology.AcknowledgedCatalogState;
import io.onefold.node.LocalNodes;
import io.onefold.node.NodeDependencies;
import io.onefold.node.StorageNode;
import io.onefold.systemtest.audit.CatalogTestClient;
import io.onefold.systemtest.audit.NodeAudit;
import io.onefold.systemtest.harness.ChildProcessServer;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * One extent with very many references is moved and deleted by a server with a heap of 512 MiB.
 * {@code -Dreferences=1000000} gives the full size, which takes minutes.
 */
class PopularExtentTest {
  private static final int REFERENCES = Integer.getInteger("references", 20_000);
  private static final byte[] BYTE = {42};
  private static final long PROCESS = 1;
  private static final Duration TIMEOUT = Duration.ofMinutes(30);

  @TempDir Path folder;

  @Test
  void isMovedAndDeletedInBoundedMemory() {
    try (ChildProcessServer server =
            ChildProcessServer.start(folder.resolve("data"), "--nodes=2", "--grace=0s");
        CatalogTestClient catalogClient = CatalogTestClient.to(server)) {
      server.s3().makeBucket("bucket");
      NodeId source = upload(server, catalogClient.catalog());
      assertThat(server.admin().stats().logicalBytes()).isEqualTo(REFERENCES);

      String drain =
          "/jobs/"
              + server.admin().send("POST", "/nodes/" + source + "/drain", "").path("id").asText();
      awaitAlive(
          server,
          () ->
              assertThat(server.admin().get(drain).path("state").asText()).isNotEqualTo("running"));
      assertThat(server.admin().get(drain).path("extentsMoved").asLong()).isEqualTo(REFERENCES);
      assertThat(server.s3().http().get("/bucket/key", "Range", "bytes=-1000").bytes())
          .hasSize(1000)
          .containsOnly(BYTE);

      server.s3().delete("bucket", "key");
      awaitAlive(server, () -> assertThat(server.admin().stats().storedBytes()).isZero());
      assertThat(catalogClient.settle(server.admin())).isEmpty();
      server.stop();
      NodeAudit.requireExact(server.data(), List.of());
    }
  }

  /**
   * Acts as a gateway that uploads an object whose every byte is the same extent, which would take
   * an hour through S3. Returns the node that holds the extent.
   */
  private static NodeId upload(ChildProcessServer server, Catalog catalog) {
    Epoch session =
        catalog
            .change(
                new ClusterChange.OpenSession(
                    PROCESS, new ProcessAddress("gateway", 1), List.of(), Map.of()))
            .epoch();
    ManifestId manifest = new ManifestId(new UniqueName(session, session.number(), 0));
    List<Block> blocks = List.of(new Block(Fingerprint.sha256(BYTE), BYTE, 0, 1));
    List<List<ExtentReference>> pages =
        BatchSplitter.of(
            IntStream.range(0, REFERENCES)
                .mapToObj(
                    offset ->
                        new ExtentReference(
                            new UniqueName(session, session.number(), offset + 1L),
                            new ExtentPosition(manifest, offset)))
                .toList(),
            ControlRequest.MAX_ITEMS);

    server.stop();
    NodeId node = takeReferences(server.data(), blocks, pages);
    server.restart();

    Fingerprint extent = ExtentRecipe.of(blocks, DedupScope.CLUSTER).fingerprint();
    for (List<ExtentReference> page : pages) {
      catalog.change(new ClusterChange.RenewSession(PROCESS, session, session, session));
      catalog.change(
          new ManifestChange.Stage(
              manifest,
              page.stream()
                  .map(
                      reference ->
                          new Extent(
                              reference.position().offset(),
                              1,
                              extent,
                              List.of(new Replica(node, reference.name()))))
                  .toList()));
    }
    catalog.change(
        new ObjectChange.Put(
            new ObjectName("bucket", "key"),
            new NewManifest(manifest, REFERENCES, List.of()),
            "etag",
            Optional.empty(),
            DedupScope.CLUSTER,
            ObjectMetadata.NONE,
            WriteCondition.NONE));
    catalog.change(new ClusterChange.CloseSession(PROCESS, session));
    return node;
  }

  private static NodeId takeReferences(
      Path data, List<Block> blocks, List<List<ExtentReference>> pages) {
    try (StoredBlockCodec packer = new StoredBlockCodec();
        LocalNodes nodes =
            LocalNodes.open(
                data.resolve("nodes"),
                0,
                OptionalLong.empty(),
                new NodeDependencies(
                    null,
                    () -> new AcknowledgedCatalogState(Epoch.ZERO, false),
                    packer,
                    Clock.systemUTC()),
                new Random(1))) {
      StorageNode node = nodes.all().get(0);
      node.handle(
          new DataRequest.Store(
              pages.get(0).get(0), packer.pack(blocks, Compression.NONE, DedupScope.CLUSTER)));
      for (List<ExtentReference> page : pages) {
        node.handle(
            new ReferenceOrCopyRequest.Replicate(
                List.of(
                    new ReferenceOrCopyRequest.ReplicaSpec(
                        ExtentRecipe.of(blocks, DedupScope.CLUSTER), page, List.of())),
                false));
      }
      return node.id();
    }
  }

  /**
   * Waits for a condition, and fails at once if the server exits, as it does when out of memory.
   */
  private static void awaitAlive(ChildProcessServer server, Runnable condition) {
    await()
        .atMost(TIMEOUT)
        .pollInterval(Duration.ofMillis(500))
        .failFast(() -> assertThat(server.child().isAlive()).as(server.child()::output).isTrue())
        .untilAsserted(condition::run);
  }
}
