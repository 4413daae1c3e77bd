package io.onefold.core.encryption;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.util.Base64;
import java.util.Deque;
import java.util.HexFormat;
import java.util.Objects;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.random.RandomGenerator;
import javax.crypto.AEADBadTagException;
import javax.crypto.Cipher;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;

/**
 * AES-256-GCM with random nonces. Thread-safe. A message that was changed, or that another key
 * encrypted, is refused as {@code DAMAGED}.
 *
 * <p>A message is a salt, a nonce, the ciphertext and the tag. Random nonces are safe for 2^32
 * messages under one AES key, which is only 64 TiB of blocks. So the AES key is derived from the
 * salt, and the salt is drawn anew long before that.
 */
public final class AuthenticatedCipher {
  private static final int SALT_BYTES = 4;
  private static final int NONCE_BYTES = 12;
  private static final int TAG_BYTES = 16;
  private static final int PREFIX_BYTES = SALT_BYTES + NONCE_BYTES;

  /** How much longer a message is than its plaintext. */
  public static final int OVERHEAD_BYTES = PREFIX_BYTES + TAG_BYTES;

  private static final int MESSAGES_PER_SALT = 1 << 20;

  private final EncryptionKey key;
  private final RandomGenerator random;
  private final Deque<Engine> idle = new ConcurrentLinkedDeque<>();
  private int currentSalt;
  private int messagesLeft;

  /** The random source must be secure, and safe for many threads. */
  public AuthenticatedCipher(EncryptionKey key, RandomGenerator random) {
    this.key = key;
    this.random = random;
  }

  /**
   * Appends a message to a buffer with an array.
   *
   * @param context authenticated but not stored: decryption must be given the same
   */
  public void encrypt(ByteBuffer plaintext, ByteBuffer context, ByteBuffer to) {
    int salt = nextSalt();
    byte[] nonce = new byte[NONCE_BYTES];
    random.nextBytes(nonce);
    int length = plaintext.remaining();
    int at = to.putInt(salt).put(nonce).position() + to.arrayOffset();
    // The plaintext may be in a direct buffer, and the JDK's cipher is fastest on arrays.
    to.put(plaintext).position(to.position() + TAG_BYTES);
    Engine engine = takeEngine();
    try {
      engine
          .start(Cipher.ENCRYPT_MODE, salt, nonce, context)
          .doFinal(to.array(), at, length, to.array(), at);
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("AES-GCM failed to encrypt", e);
    }
    idle.addFirst(engine);
  }

  /** Decrypts what remains of a buffer with an array. */
  public byte[] decrypt(ByteBuffer message, ByteBuffer context) {
    if (message.remaining() < OVERHEAD_BYTES) {
      throw new Refusal(RefusalReason.DAMAGED, "encrypted bytes are cut short");
    }
    byte[] plaintext = new byte[message.remaining() - OVERHEAD_BYTES];
    int salt = message.getInt();
    byte[] nonce = new byte[NONCE_BYTES];
    int at = message.get(nonce).position() + message.arrayOffset();
    Engine engine = takeEngine();
    try {
      engine
          .start(Cipher.DECRYPT_MODE, salt, nonce, context)
          .doFinal(message.array(), at, message.remaining(), plaintext, 0);
    } catch (AEADBadTagException e) {
      throw new Refusal(RefusalReason.DAMAGED, "encrypted bytes fail their authentication", e);
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("AES-GCM failed to decrypt", e);
    }
    idle.addFirst(engine);
    return plaintext;
  }

  /** Encrypts a short value into base64. */
  public String encryptToText(byte[] plaintext, String context) {
    ByteBuffer message = ByteBuffer.allocate(plaintext.length + OVERHEAD_BYTES);
    encrypt(ByteBuffer.wrap(plaintext), ByteBuffer.wrap(context.getBytes(UTF_8)), message);
    return Base64.getEncoder().encodeToString(message.array());
  }

  public byte[] decryptText(String base64, String context) {
    byte[] message;
    try {
      message = Base64.getDecoder().decode(base64);
    } catch (IllegalArgumentException e) {
      throw new Refusal(RefusalReason.DAMAGED, "an encrypted value is not base64", e);
    }
    return decrypt(ByteBuffer.wrap(message), ByteBuffer.wrap(context.getBytes(UTF_8)));
  }

  private synchronized int nextSalt() {
    if (messagesLeft == 0) {
      currentSalt = random.nextInt();
      messagesLeft = MESSAGES_PER_SALT;
    }
    messagesLeft--;
    return currentSalt;
  }

  private Engine takeEngine() {
    return Objects.requireNonNullElseGet(idle.pollFirst(), () -> new Engine(key));
  }

  /** A JDK cipher and its last AES key. Neighbouring blocks have the same salt, and so reuse it. */
  private static final class Engine {
    private final EncryptionKey key;
    private final Cipher cipher;
    private int lastSalt;
    private @Nullable SecretKeySpec aesKey;

    Engine(EncryptionKey key) {
      this.key = key;
      try {
        cipher = Cipher.getInstance("AES/GCM/NoPadding");
      } catch (GeneralSecurityException e) {
        throw new IllegalStateException("every JDK has AES-GCM", e);
      }
    }

    Cipher start(int mode, int salt, byte[] nonce, ByteBuffer context)
        throws GeneralSecurityException {
      if (aesKey == null || salt != lastSalt) {
        String purpose = "aes " + HexFormat.of().toHexDigits(salt);
        aesKey = new SecretKeySpec(key.expand(purpose, EncryptionKey.BYTES), "AES");
        lastSalt = salt;
      }
      cipher.init(mode, aesKey, new GCMParameterSpec(TAG_BYTES * Byte.SIZE, nonce));
      cipher.updateAAD(context);
      return cipher;
    }
  }
}
