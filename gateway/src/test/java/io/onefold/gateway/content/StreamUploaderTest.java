package io.onefold.gateway.content;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.core.block.Chunking;
import io.onefold.core.block.Compression;
import io.onefold.core.block.DedupScope;
import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.EpochLease;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.NewManifest;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.Replica;
import io.onefold.core.manifest.UniqueName;
import io.onefold.gateway.chunking.Chunker;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class StreamUploaderTest {
  private static final int MIB = 1 << 20;

  private final List<List<ChunkedExtent>> batches = new CopyOnWriteArrayList<>();
  private final ExecutorService threads = TransferResources.newExecutor();
  private final TransferResources transfers = new TransferResources(threads);

  private final EpochLease lease =
      new EpochLease() {
        @Override
        public UniqueName nextName() {
          return new UniqueName(Epoch.ZERO, 1, 1);
        }

        @Override
        public void close() {}
      };

  private final ExtentSink sink =
      new ExtentSink() {
        @Override
        public List<Extent> write(
            EpochLease lease, List<ChunkedExtent> extents, Compression how, DedupScope scope) {
          batches.add(extents);
          List<Replica> replicas = List.of(new Replica(new NodeId(1), lease.nextName()));
          return extents.stream()
              .map(
                  extent ->
                      new Extent(
                          extent.position().offset(),
                          extent.length(),
                          ExtentRecipe.of(extent.blocks(), scope).fingerprint(),
                          replicas))
              .toList();
        }

        @Override
        public boolean sendsBatches() {
          return true;
        }
      };

  @AfterEach
  void stopThreads() {
    transfers.close();
  }

  private static InputStream randomStream(int length) {
    byte[] bytes = new byte[length];
    new Random(1).nextBytes(bytes);
    return new ByteArrayInputStream(bytes);
  }

  private NewManifest upload(InputStream body) throws IOException {
    try (StreamUploader uploader =
        new StreamUploader(null, sink, transfers, lease, Optional.empty())) {
      uploader.send(
          new Chunker(body, Chunking.CDC, DedupScope.CLUSTER, new Random(1)), Compression.ZSTD);
      return uploader.manifest();
    }
  }

  /** Takes all that is left of the pool's budget, and returns how much that was. */
  private int exhaustBudget() {
    int taken = 0;
    for (int step = 1 << 28; step > 0; step /= 2) {
      taken += transfers.tryReserve(step) ? step : 0;
    }
    return taken;
  }

  @Test
  void aShortUploadPlacesEachExtentByItself() throws IOException {
    upload(randomStream(4 * MIB));

    assertThat(batches).hasSizeGreaterThan(4).allMatch(batch -> batch.size() == 1);
  }

  @Test
  void aLongUploadFormsBatchesNoLongerThanAnExtent() throws IOException {
    List<Extent> extents = upload(randomStream(32 * MIB)).tail();

    assertThat(batches)
        .hasSizeLessThan(extents.size() / 2)
        .allMatch(batch -> batch.stream().mapToInt(ChunkedExtent::length).sum() <= 2 * MIB);
    long end = 0;
    for (Extent extent : extents) {
      assertThat(extent.offset()).isEqualTo(end);
      end = extent.end();
    }
    assertThat(end).isEqualTo(32 * MIB);
  }

  @Test
  void withoutBudgetAnUploadHoldsOneExtentAtATime() throws IOException {
    exhaustBudget();

    upload(randomStream(12 * MIB));

    assertThat(batches).hasSizeGreaterThan(12).allMatch(batch -> batch.size() == 1);
  }

  @Test
  void batchesLeaveHalfOfTheBudgetToOthers() throws IOException {
    transfers.release(exhaustBudget() / 2 - 1);

    upload(randomStream(12 * MIB));

    assertThat(batches).hasSizeGreaterThan(12).allMatch(batch -> batch.size() == 1);
  }

  @Test
  void anUploadThatBreaksOffGivesItsBudgetBack() throws InterruptedException {
    int budget = exhaustBudget();
    transfers.release(budget);
    InputStream broken =
        new InputStream() {
          @Override
          public int read() throws IOException {
            throw new IOException("broken");
          }

          @Override
          public int read(byte[] into, int offset, int length) throws IOException {
            return read();
          }
        };

    assertThatThrownBy(() -> upload(new SequenceInputStream(randomStream(9 * MIB), broken)))
        .hasMessage("broken");

    transfers.close();
    assertThat(threads.awaitTermination(1, TimeUnit.MINUTES)).isTrue();
    assertThat(exhaustBudget()).isEqualTo(budget);
  }
}
