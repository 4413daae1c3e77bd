package io.onefold.server;

/** A value that must stay out of logs and messages. Only {@link #text} reveals it. */
public record Secret(String text) {
  public static final String ACCESS_KEY = "ONEFOLD_ACCESS_KEY";
  public static final String SECRET_KEY = "ONEFOLD_SECRET_KEY";
  public static final String ADMIN_TOKEN = "ONEFOLD_ADMIN_TOKEN";

  @Override
  public String toString() {
    return "(secret)";
  }
}
