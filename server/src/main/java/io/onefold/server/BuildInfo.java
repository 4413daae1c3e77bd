package io.onefold.server;

import java.util.ResourceBundle;

/** What the build says of itself. */
public final class BuildInfo {
  private BuildInfo() {}

  public static String version() {
    return ResourceBundle.getBundle("io.onefold.server.build").getString("version");
  }
}
