package io.onefold.core.admin;

import io.onefold.core.codec.MessageId;

/** The state of a run or a job. */
@MessageId(1001817)
public enum WorkState {
  RUNNING,
  PAUSED,
  DONE,
  CANCELLED,
  FAILED;

  public boolean isOver() {
    return this != RUNNING && this != PAUSED;
  }
}
