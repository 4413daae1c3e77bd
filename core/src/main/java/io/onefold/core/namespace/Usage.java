package io.onefold.core.namespace;

/** What users have stored. Every version counts; delete markers and unfinished uploads do not. */
public record Usage(long objects, long logicalBytes) {
  public static final Usage NONE = new Usage(0, 0);

  public Usage plus(Usage more) {
    return new Usage(objects + more.objects, logicalBytes + more.logicalBytes);
  }
}
