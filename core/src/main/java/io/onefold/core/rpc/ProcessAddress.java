package io.onefold.core.rpc;

/**
 * Where a process is reached by the others: its host, and the first of its three cluster ports.
 * Akka listens on that port, Raft on the next, and the streaming connections on the third.
 */
public record ProcessAddress(String host, int port) {
  public int raftPort() {
    return port + 1;
  }

  public int streamPort() {
    return port + 2;
  }

  /** The host as a URL has it: an IPv6 address is in brackets. */
  public String urlHost() {
    return host.contains(":") ? "[" + host + "]" : host;
  }

  @Override
  public String toString() {
    return urlHost() + ":" + port;
  }
}
