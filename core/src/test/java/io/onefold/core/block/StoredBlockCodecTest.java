package io.onefold.core.block;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class StoredBlockCodecTest {
  private final StoredBlockCodec packer = new StoredBlockCodec();

  @AfterEach
  void close() {
    packer.close();
  }

  private static Block block(byte[] data) {
    return new Block(Fingerprint.sha256(data), data, 0, data.length);
  }

  private static byte[] noise(int seed) {
    byte[] bytes = new byte[8192];
    new Random(seed).nextBytes(bytes);
    return bytes;
  }

  private static byte[] text() {
    return "the same few words, ".repeat(400).getBytes(UTF_8);
  }

  @Test
  void onlyWhatShrinksIsCompressedEvenRightAfterNoise() {
    List<Block> blocks =
        List.of(block(noise(1)), block(noise(2)), block(text()), block(new byte[] {7}));
    List<PackedBlock> packed = packer.pack(blocks, Compression.ZSTD, DedupScope.CLUSTER).split();
    assertThat(packed)
        .extracting(PackedBlock::isCompressed)
        .containsExactly(false, false, true, false);
    for (int i = 0; i < blocks.size(); i++) {
      assertThat(packer.unpack(packed.get(i))).isEqualTo(ByteBuffer.wrap(blocks.get(i).data()));
      assertThat(packer.isAuthentic(packed.get(i), blocks.get(i).fingerprint())).isTrue();
    }
  }

  @Test
  void compressionCanBeOff() {
    assertThat(packer.pack(List.of(block(text())), Compression.NONE, DedupScope.CLUSTER).bytes())
        .hasSize(PackedBlock.HEADER_BYTES + text().length);
  }

  @Test
  void everyFlippedBitIsNoticed() {
    byte[] bytes =
        packer.pack(List.of(block(text())), Compression.ZSTD, DedupScope.CLUSTER).bytes();
    for (int bit = 0; bit < 8 * bytes.length; bit++) {
      byte[] flipped = bytes.clone();
      flipped[bit / 8] ^= (byte) (1 << (bit % 8));
      assertThat(new PackedBlock(flipped, 0, flipped.length).isIntact())
          .as("bit %d", bit)
          .isFalse();
    }
  }

  @Test
  void aBlockUnderTheWrongNamePassesItsChecksumButNotItsHash() {
    Fingerprint other = Fingerprint.sha256(noise(1));
    Block misnamed = new Block(other, text(), 0, text().length);
    PackedBlock packed =
        packer.pack(List.of(misnamed), Compression.ZSTD, DedupScope.CLUSTER).split().get(0);
    assertThat(packed.isIntact(other)).isTrue();
    assertThat(packer.isAuthentic(packed, other)).isFalse();
  }

  @Test
  void theHeaderIsThatOfTheStoredFormat() {
    byte[] data = "abc".getBytes(UTF_8);
    assertThat(
            HexFormat.of()
                .formatHex(
                    packer
                        .pack(List.of(block(data)), Compression.ZSTD, DedupScope.CLUSTER)
                        .bytes()))
        .isEqualTo(
            "dd5a663d"
                + "00000038"
                + "00000003"
                + "00"
                + "0000000000000000"
                + "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"
                + "616263");
  }
}
