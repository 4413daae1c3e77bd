package io.onefold.core.block;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.core.encryption.AuthenticatedCipher;
import io.onefold.core.encryption.DataKey;
import io.onefold.core.encryption.DataKeyHolder;
import io.onefold.core.encryption.EncryptionKey;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.zip.CRC32C;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class EncryptedBlocksTest {
  private static final DedupScope SCOPE = DedupScope.CLUSTER.encrypted();
  private static final byte[] TEXT =
      IntStream.range(0, 2000)
          .mapToObj(i -> "line " + (i * i) + "\n")
          .collect(Collectors.joining())
          .getBytes(ISO_8859_1);

  private final Random random = new Random(1);
  private final StoredBlockCodec packer =
      new StoredBlockCodec(DataKeyHolder.holding(DataKey.generate(random)));
  private final StoredBlockCodec otherCluster =
      new StoredBlockCodec(DataKeyHolder.holding(DataKey.generate(random)));
  private final StoredBlockCodec keyless = new StoredBlockCodec();

  @AfterEach
  void close() {
    packer.close();
    otherCluster.close();
    keyless.close();
  }

  @Test
  void eachPackingHasANewNonceAndTheSameFingerprint() {
    for (Compression compression : Compression.values()) {
      PackedBlock first = pack(packer, SCOPE, compression);
      PackedBlock second = pack(packer, SCOPE, compression);

      assertThat(second.payload()).isNotEqualTo(first.payload());
      assertThat(packer.isAuthentic(second, first.fingerprint())).isTrue();
      assertThat(packer.unpack(first)).isEqualTo(ByteBuffer.wrap(TEXT));
      assertThat(first.length()).isEqualTo(TEXT.length);
      assertThat(new String(first.bytes().array(), ISO_8859_1)).doesNotContain("line ");
    }
  }

  @Test
  void allThatIdentifiesContentDependsOnTheKeyAndTheScope() {
    long[] usual = new long[256];
    List<ScopeHasher> hashers =
        List.of(
            packer.hasher(DedupScope.CLUSTER),
            packer.hasher(SCOPE),
            packer.hasher(new DedupScope(7).encrypted()),
            otherCluster.hasher(SCOPE));

    assertThat(hashers)
        .map(hasher -> hasher.fingerprint(TEXT, 0, TEXT.length))
        .doesNotHaveDuplicates();
    assertThat(hashers).map(hasher -> hasher.cutTable(usual)[0]).doesNotHaveDuplicates();
    assertThat(hashers).map(hasher -> hasher.sketchTable(usual)[0]).doesNotHaveDuplicates();
    assertThat(hashers).map(hasher -> hasher.feature(1)).doesNotHaveDuplicates();
  }

  @Test
  void changeUnderAValidChecksumIsDetected() {
    PackedBlock block = pack(packer, SCOPE, Compression.ZSTD);
    for (int at = 4; at < block.size(); at += at < 100 ? 1 : 97) {
      PackedBlock changed = withFlippedBit(block, at);
      assertThat(packer.isAuthentic(changed, changed.fingerprint())).as("byte %d", at).isFalse();
    }
  }

  @Test
  void blockDoesNotUnpackWithoutItsKey() {
    PackedBlock block = pack(packer, SCOPE, Compression.ZSTD);

    assertRefused(otherCluster, block, RefusalReason.DAMAGED);
    assertRefused(keyless, block, RefusalReason.UNAVAILABLE);
    assertThat(keyless.isAuthentic(block, block.fingerprint())).isTrue();
    assertThat(keyless.recompress(block)).isSameAs(block);
  }

  @Test
  void recompressedBlockStaysEncrypted() {
    PackedBlock light = pack(packer, SCOPE, Compression.ZSTD);
    PackedBlock settled = packer.recompress(light);

    assertThat(settled.isLightlyCompressed()).isFalse();
    assertThat(settled.size()).isLessThanOrEqualTo(light.size());
    assertThat(packer.isAuthentic(settled, light.fingerprint())).isTrue();
    assertRefused(otherCluster, settled, RefusalReason.DAMAGED);
  }

  @Test
  void blockUnderACustomerKeyIsVerifiedWithoutIt() {
    StoredBlockCodec client =
        packer.withCustomerKey(
            new AuthenticatedCipher(new EncryptionKey(new byte[EncryptionKey.BYTES]), random));
    PackedBlock block = pack(client, DedupScope.CUSTOMER_KEY, Compression.ZSTD);

    assertThat(client.unpack(block)).isEqualTo(ByteBuffer.wrap(TEXT));
    assertThat(pack(client, DedupScope.CUSTOMER_KEY, Compression.ZSTD).fingerprint())
        .isNotEqualTo(block.fingerprint());
    assertRefused(packer, block, RefusalReason.UNAVAILABLE);
    assertThat(keyless.isAuthentic(block, block.fingerprint())).isTrue();
    assertThat(keyless.isAuthentic(withFlippedBit(block, 100), block.fingerprint())).isFalse();
    assertThat(client.recompress(block)).isSameAs(block);
  }

  private static PackedBlock pack(
      StoredBlockCodec with, DedupScope scope, Compression compression) {
    Fingerprint name =
        scope.deduplicates()
            ? with.hasher(scope).fingerprint(TEXT, 0, TEXT.length)
            : Fingerprint.FIRST;
    return with.pack(List.of(new Block(name, TEXT, 0, TEXT.length)), compression, scope)
        .split()
        .get(0);
  }

  private static PackedBlock withFlippedBit(PackedBlock block, int at) {
    byte[] bytes = new byte[block.size()];
    block.bytes().get(bytes);
    bytes[at] ^= 1;
    CRC32C crc = new CRC32C();
    crc.update(bytes, Integer.BYTES, bytes.length - Integer.BYTES);
    ByteBuffer.wrap(bytes).putInt((int) crc.getValue());
    return new PackedBlock(bytes, 0, bytes.length);
  }

  private static void assertRefused(
      StoredBlockCodec with, PackedBlock block, RefusalReason reason) {
    assertThatThrownBy(() -> with.unpack(block))
        .isInstanceOfSatisfying(
            Refusal.class, refusal -> assertThat(refusal.reason()).isEqualTo(reason));
  }
}
