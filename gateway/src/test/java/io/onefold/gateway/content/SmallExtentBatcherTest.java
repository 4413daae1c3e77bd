package io.onefold.gateway.content;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.manifest.UniqueName;
import java.util.List;
import org.junit.jupiter.api.Test;

class SmallExtentBatcherTest {
  private static PackedExtent extent(long epoch, int content) {
    UniqueName name = new UniqueName(new Epoch(0, epoch), 1, 1);
    return new PackedExtent(
        null,
        new ExtentPosition(new ManifestId(name), 0),
        1,
        Fingerprint.sha256(new byte[] {(byte) content}),
        null);
  }

  @Test
  void onlyUploadsOfOneEpochShareABatch() {
    assertThat(SmallExtentBatcher.fits(List.of(extent(1, 1)), extent(1, 2))).isTrue();
    assertThat(SmallExtentBatcher.fits(List.of(extent(1, 1)), extent(2, 2))).isFalse();
  }

  @Test
  void copiesOfOneExtentArePlacedIndependently() {
    assertThat(SmallExtentBatcher.fits(List.of(extent(1, 1), extent(1, 2)), extent(1, 2)))
        .isFalse();
  }
}
