package io.onefold.gateway.auth;

import io.onefold.gateway.protocol.Hashes;
import io.onefold.gateway.protocol.S3Error;

/**
 * The signatures of a body's chunks. Each covers the one before, so none can be left out or moved.
 */
public final class SignatureChain {
  private final Signer signer;
  private String previous;

  SignatureChain(Signer signer, String requestSignature) {
    this.signer = signer;
    previous = requestSignature;
  }

  public void verifyChunk(byte[] sha256, String signature) {
    if (!signer.signed(
        signature,
        Claim.ALGORITHM + "-PAYLOAD",
        previous,
        Signer.EMPTY_SHA256,
        Hashes.hex(sha256))) {
      throw S3Error.SIGNATURE_DOES_NOT_MATCH.because("a chunk of the body fails its signature");
    }
    previous = signature;
  }

  public void verifyTrailer(byte[] sha256, String signature) {
    if (!signer.signed(signature, Claim.ALGORITHM + "-TRAILER", previous, Hashes.hex(sha256))) {
      throw S3Error.SIGNATURE_DOES_NOT_MATCH.because("the body's trailer fails its signature");
    }
  }
}
