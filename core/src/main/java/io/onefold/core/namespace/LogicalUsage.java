package io.onefold.core.namespace;

import io.onefold.core.codec.Since;

/**
 * What users have stored.
 *
 * @param objects every version, but no delete marker and no unfinished upload
 * @param logicalBytes the size of those objects
 * @param uploadBytes the size of the parts of unfinished uploads
 */
public record LogicalUsage(long objects, long logicalBytes, @Since(2) long uploadBytes) {
  public static final LogicalUsage NONE = new LogicalUsage(0, 0);

  /** The usage of objects alone. */
  public LogicalUsage(long objects, long logicalBytes) {
    this(objects, logicalBytes, 0);
  }

  public LogicalUsage plus(LogicalUsage more) {
    return new LogicalUsage(
        objects + more.objects, logicalBytes + more.logicalBytes, uploadBytes + more.uploadBytes);
  }

  /** What counts against a quota. */
  public long totalBytes() {
    return logicalBytes + uploadBytes;
  }
}
