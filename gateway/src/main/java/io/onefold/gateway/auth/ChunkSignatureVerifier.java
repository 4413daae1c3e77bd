package io.onefold.gateway.auth;

import io.onefold.gateway.protocol.Digests;
import io.onefold.gateway.protocol.S3Error;

/**
 * Verifies the chunk signatures of one body, in order. Each signature covers the previous one, so
 * no chunk can be omitted or reordered. Not thread-safe. A mismatch throws {@code
 * SignatureDoesNotMatch}.
 */
public final class ChunkSignatureVerifier {
  private final SignatureV4Signer verifier;
  private String previous;

  ChunkSignatureVerifier(SignatureV4Signer verifier, String requestSignature) {
    this.verifier = verifier;
    previous = requestSignature;
  }

  public void verifyChunk(byte[] sha256, String signature) {
    if (!verifier.verify(
        signature,
        SignatureV4Fields.ALGORITHM + "-PAYLOAD",
        previous,
        SignatureV4Signer.EMPTY_SHA256,
        Digests.hex(sha256))) {
      throw S3Error.SIGNATURE_DOES_NOT_MATCH.because("a chunk of the body fails its signature");
    }
    previous = signature;
  }

  public void verifyTrailer(byte[] sha256, String signature) {
    if (!verifier.verify(
        signature, SignatureV4Fields.ALGORITHM + "-TRAILER", previous, Digests.hex(sha256))) {
      throw S3Error.SIGNATURE_DOES_NOT_MATCH.because("the body's trailer fails its signature");
    }
  }
}
