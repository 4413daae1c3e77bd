package io.onefold.core.namespace;

/** What users have stored. Every version counts; delete markers and unfinished uploads do not. */
public record StorageUsage(long objects, long logicalBytes) {
  public static final StorageUsage NONE = new StorageUsage(0, 0);

  public StorageUsage plus(StorageUsage more) {
    return new StorageUsage(objects + more.objects, logicalBytes + more.logicalBytes);
  }
}
