package io.onefold.gateway.s3.encryption;

import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.S3Request;
import java.util.Optional;

/** Reads the header that asks for SSE-S3, and refuses those that ask for KMS. */
public final class EncryptionHeaders {
  static final String ALGORITHM = "x-amz-server-side-encryption";
  static final String AES256 = "AES256";

  private static final String KMS_KEY = ALGORITHM + "-aws-kms-key-id";
  private static final String KMS_CONTEXT = ALGORITHM + "-context";

  private EncryptionHeaders() {}

  /** Whether a request names any encryption for its own object. */
  public static boolean arePresent(S3Request request) {
    return request.nonEmptyHeader(ALGORITHM).isPresent() || hasCustomerKey(request);
  }

  /**
   * Whether a write asks for SSE-S3. Refuses any other algorithm, and headers that contradict each
   * other.
   */
  static boolean askForDataKey(S3Request request) {
    Optional<String> algorithm = request.nonEmptyHeader(ALGORITHM);
    if (algorithm.isPresent() && hasCustomerKey(request)) {
      throw S3Error.INVALID_ARGUMENT.because("send " + ALGORITHM + " or a customer key, not both");
    }
    algorithm.ifPresent(EncryptionHeaders::requireAes256);
    if (request.nonEmptyHeader(KMS_KEY).isPresent()
        || request.nonEmptyHeader(KMS_CONTEXT).isPresent()) {
      throw S3Error.INVALID_ARGUMENT.because(
          "a KMS key or context needs the algorithm aws:kms, which Onefold does not support");
    }
    return algorithm.isPresent();
  }

  static void requireAes256(String algorithm) {
    if (algorithm.equals("aws:kms") || algorithm.equals("aws:kms:dsse")) {
      throw S3Error.NOT_IMPLEMENTED.because("Onefold does not support SSE-KMS; use AES256");
    } else if (!algorithm.equals(AES256)) {
      throw S3Error.INVALID_ARGUMENT.because("the encryption algorithm must be AES256");
    }
  }

  private static boolean hasCustomerKey(S3Request request) {
    return request.nonEmptyHeader(CustomerKey.OF_OBJECT + CustomerKey.ALGORITHM).isPresent();
  }
}
