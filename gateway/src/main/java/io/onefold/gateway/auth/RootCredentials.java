package io.onefold.gateway.auth;

/** The root key pair, which may do everything. */
public record RootCredentials(String accessKey, String secretKey) {
  /** Omits both keys, so that they cannot be logged. */
  @Override
  public String toString() {
    return "the root key";
  }
}
