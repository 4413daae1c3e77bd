package io.onefold.cli.input;

import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.net.URI;
import java.net.URISyntaxException;

/** Reads the address of an HTTP server. */
public final class UrlParser {
  private UrlParser() {}

  /**
   * The result has a scheme, and no slash at its end. {@code source} names the flag or variable.
   */
  public static URI parse(String source, String text, int examplePort) {
    String advice = source + ": give a URL such as http://onefold.example:" + examplePort;
    try {
      URI given = new URI((text.contains("://") ? text : "http://" + text).replaceFirst("/+$", ""));
      if (given.getHost() == null
          || given.getPort() > BoundedIntConverter.MAX_PORT
          || !given.toString().matches("https?://[^?#@]*")) {
        throw new Refusal(RefusalReason.INVALID, advice);
      }
      return given;
    } catch (URISyntaxException e) {
      throw new Refusal(RefusalReason.INVALID, advice, e);
    }
  }
}
