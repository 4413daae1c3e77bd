package io.onefold.systemtest.audit;

import io.onefold.node.store.RecipeBackfillStatus;

/** The recipe coverage of a node that has no label. */
public final class MemoryRecipeCoverage implements RecipeBackfillStatus {
  private volatile State state;

  public MemoryRecipeCoverage(State state) {
    this.state = state;
  }

  @Override
  public State state() {
    return state;
  }

  /** Must be called before the node stores anything. */
  public void startAtFormatOne() {
    state = State.NONE;
  }

  /** Does what raising the label to format 2 does. */
  public void raise() {
    if (state == State.NONE) {
      state = State.PARTIAL;
    }
  }

  @Override
  public void markComplete() {
    state = State.COMPLETE;
  }
}
