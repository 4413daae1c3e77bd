package io.onefold.node.store;

/**
 * Which of a node's extents have their recipe in the packs. It is kept outside the index, so that
 * it outlives it. Implementations are thread-safe, and leave {@link State#NONE} only between two
 * commits.
 */
public interface RecipeBackfillStatus {
  /** It changes only in this order. */
  enum State {
    /** The node's format has no recipe records, and none may be written. */
    NONE,
    /** New extents get a record, and older ones may lack it. */
    PARTIAL,
    COMPLETE
  }

  State state();

  /** Durably records that every extent has its record. */
  void markComplete();
}
