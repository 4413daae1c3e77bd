package io.onefold.gateway.auth;

import io.onefold.gateway.protocol.Digests;
import io.onefold.gateway.protocol.S3Error;

/**
 * The signatures of a body's chunks. Each covers the one before, so none can be left out or moved.
 */
public final class ChunkSignatureVerifier {
  private final SignatureVerifier verifier;
  private String previous;

  ChunkSignatureVerifier(SignatureVerifier verifier, String requestSignature) {
    this.verifier = verifier;
    previous = requestSignature;
  }

  public void verifyChunk(byte[] sha256, String signature) {
    if (!verifier.signed(
        signature,
        SignatureFields.ALGORITHM + "-PAYLOAD",
        previous,
        SignatureVerifier.EMPTY_SHA256,
        Digests.hex(sha256))) {
      throw S3Error.SIGNATURE_DOES_NOT_MATCH.because("a chunk of the body fails its signature");
    }
    previous = signature;
  }

  public void verifyTrailer(byte[] sha256, String signature) {
    if (!verifier.signed(
        signature, SignatureFields.ALGORITHM + "-TRAILER", previous, Digests.hex(sha256))) {
      throw S3Error.SIGNATURE_DOES_NOT_MATCH.because("the body's trailer fails its signature");
    }
  }
}
