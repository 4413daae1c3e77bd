package io.onefold.server;

import java.util.ResourceBundle;

/** The version that the build recorded. */
public final class BuildInfo {
  private BuildInfo() {}

  public static String version() {
    return ResourceBundle.getBundle("io.onefold.server.build").getString("version");
  }
}
