package io.onefold.core.admin;

import io.onefold.core.codec.MessageId;
import io.onefold.core.codec.Since;

/** How far a job has come. The total is an estimate, and may change while the job runs. */
@Since(2)
@MessageId(221)
public record JobProgress(long done, long total, Unit unit) {
  /** What is counted. Stored by position: add constants at the end. */
  @MessageId(222)
  public enum Unit {
    BYTES,
    EXTENTS,
    OBJECTS,
    NODES
  }
}
