package io.onefold.core.encryption;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.block.Block;
import io.onefold.core.block.Compression;
import io.onefold.core.block.DedupScope;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.StoredBlockCodec;
import java.security.GeneralSecurityException;
import java.util.Arrays;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import javax.crypto.Cipher;
import javax.crypto.Mac;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.SecretKeySpec;
import org.junit.jupiter.api.Test;

class DataKeyTest {
  private static final HexFormat HEX = HexFormat.of();
  private static final byte[] MASTER = HEX.parseHex("01".repeat(EncryptionKey.BYTES));

  private final Random random = new Random(1);
  private final DataKey key = DataKey.generate(random);

  @Test
  void derivationMatchesTheThirdVectorOfRfc5869() {
    EncryptionKey vector =
        new EncryptionKey(
            HEX.parseHex("19ef24a32c717b167f33a91d6f648bdf96596776afdb6377ac434c1c293ccb04"));
    assertThat(HEX.formatHex(vector.expand("", 42)))
        .isEqualTo(
            "8da4e775a563c18f715f802a063c5a31b8a11f5c5ee1879ec3454e5f3c738d2d9d201395faa4b61a96c8");
  }

  @Test
  void onlyItsMasterKeyUnwrapsIt() {
    String wrapped = key.wrap(new EncryptionKey(MASTER));

    assertThat(
            DataKey.unwrap(key.id(), wrapped, new EncryptionKey(MASTER), random).map(DataKey::id))
        .contains(key.id());
    assertThat(
            DataKey.unwrap(
                key.id(), wrapped, new EncryptionKey(new byte[EncryptionKey.BYTES]), random))
        .isEmpty();
    assertThat(DataKey.unwrap("another id", wrapped, new EncryptionKey(MASTER), random)).isEmpty();
    assertThat(DataKey.unwrap(key.id(), "not base64", new EncryptionKey(MASTER), random)).isEmpty();
  }

  /** Pins the stored format: it uses only the JDK and docs/format.md. */
  @Test
  void blockDecryptsAsTheFormatDescribes() throws GeneralSecurityException {
    byte[] plain = "the bytes of a block".getBytes(US_ASCII);
    DedupScope scope = DedupScope.CLUSTER.encrypted();
    byte[] packed;
    try (StoredBlockCodec packer = new StoredBlockCodec(DataKeyHolder.holding(key))) {
      Fingerprint name = packer.hasher(scope).fingerprint(plain, 0, plain.length);
      packed =
          packer
              .pack(List.of(new Block(name, plain, 0, plain.length)), Compression.NONE, scope)
              .bytes();
    }

    byte[] dataKey =
        decrypt(
            derive(MASTER, "wrapping"),
            Base64.getDecoder().decode(key.wrap(new EncryptionKey(MASTER))),
            key.id().getBytes(US_ASCII));
    byte[] scopeKey = derive(dataKey, "scope ffffffffffffffff");

    assertThat(packed[12]).isEqualTo((byte) 4);
    assertThat(Arrays.copyOfRange(packed, 21, 53))
        .isEqualTo(hmac(derive(scopeKey, "fingerprints"), plain));
    assertThat(
            decrypt(
                derive(scopeKey, "blocks"),
                Arrays.copyOfRange(packed, 53, packed.length),
                Arrays.copyOfRange(packed, 8, 53)))
        .isEqualTo(plain);
  }

  private static byte[] decrypt(byte[] key, byte[] message, byte[] context)
      throws GeneralSecurityException {
    Cipher cipher = Cipher.getInstance("AES/GCM/NoPadding");
    cipher.init(
        Cipher.DECRYPT_MODE,
        new SecretKeySpec(derive(key, "aes " + HEX.formatHex(message, 0, 4)), "AES"),
        new GCMParameterSpec(128, message, 4, 12));
    cipher.updateAAD(context);
    return cipher.doFinal(message, 16, message.length - 16);
  }

  private static byte[] derive(byte[] key, String purpose) throws GeneralSecurityException {
    return hmac(key, (purpose + "\1").getBytes(US_ASCII));
  }

  private static byte[] hmac(byte[] key, byte[] data) throws GeneralSecurityException {
    Mac mac = Mac.getInstance("HmacSHA256");
    mac.init(new SecretKeySpec(key, "HmacSHA256"));
    return mac.doFinal(data);
  }
}
