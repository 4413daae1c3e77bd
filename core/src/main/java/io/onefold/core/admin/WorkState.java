package io.onefold.core.admin;

/** How far a run or a job has come. */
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
