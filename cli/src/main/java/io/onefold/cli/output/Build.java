package io.onefold.cli.output;

import java.util.ResourceBundle;

/** What the build says of itself. */
public final class Build {
  private Build() {}

  public static String version() {
    return ResourceBundle.getBundle("io.onefold.cli.build").getString("version");
  }
}
