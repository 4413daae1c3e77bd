package io.onefold.cli.input;

import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import java.net.URI;
import java.net.URISyntaxException;

/** Reads the address of an HTTP server. */
public final class Urls {
  private Urls() {}

  /**
   * The result has a scheme, and no slash at its end. {@code source} names the flag or variable.
   */
  public static URI parse(String source, String text, int usualPort) {
    String advice = source + ": give a URL such as http://onefold.example:" + usualPort;
    try {
      URI given = new URI((text.contains("://") ? text : "http://" + text).replaceFirst("/+$", ""));
      if (given.getHost() == null
          || given.getPort() > Counts.MAX_PORT
          || !given.toString().matches("https?://[^?#@]*")) {
        throw new Refusal(Reason.INVALID, advice);
      }
      return given;
    } catch (URISyntaxException e) {
      throw new Refusal(Reason.INVALID, advice, e);
    }
  }
}
