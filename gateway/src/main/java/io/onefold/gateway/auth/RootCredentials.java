package io.onefold.gateway.auth;

/** The root key pair, which may do everything. */
public record RootCredentials(String accessKey, String secretKey) {
  /** Leaves both out. */
  @Override
  public String toString() {
    return "the root key";
  }
}
