package io.onefold.core.node;

/** A request to a node's actor. Neither it nor its answer holds block data. */
public sealed interface ControlRequest<R> extends NodeRequest<R>
    permits DedupNodeRequest, ReferenceOrCopyRequest, MaintenanceRequest {
  /** The most recipes that fit into one message. */
  int MAX_RECIPES = 64;

  /** The most references, hint keys or fingerprints in one message. */
  int MAX_ITEMS = 4096;
}
