package io.onefold.cli.load;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;

/** Checks TCP ports on the loopback interface. */
public final class LoopbackPortCheck {
  private LoopbackPortCheck() {}

  /** Whether the port can be bound now. It is not reserved, so another process may take it. */
  public static boolean isFree(int port) {
    try (ServerSocket socket = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
      return socket.isBound();
    } catch (IOException taken) {
      return false;
    }
  }
}
