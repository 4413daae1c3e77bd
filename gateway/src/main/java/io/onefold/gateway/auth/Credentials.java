package io.onefold.gateway.auth;

/** The root key pair, which may do everything. */
public record Credentials(String accessKey, String secretKey) {
  /** Leaves both out. */
  @Override
  public String toString() {
    return "the root key";
  }
}
