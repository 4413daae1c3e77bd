package io.onefold.core.node;

import io.onefold.core.manifest.NodeId;
import java.util.concurrent.CompletableFuture;

/**
 * Sends requests to any storage node. Thread-safe. A request may be lost or repeated, so each is
 * idempotent.
 */
public interface NodeClient {
  /** What a read from a node is likely to cost this process, the cheapest first. */
  enum ReadCost {
    LOCAL,
    REMOTE,
    /** A node of this process that has not finished an earlier read in good time. */
    STALLED
  }

  /** Carries block data, on the caller's thread. Throws a {@link io.onefold.core.rpc.Refusal}. */
  <R> R call(NodeId node, DataRequest<R> request);

  default ReadCost readCost(NodeId node) {
    return ReadCost.REMOTE;
  }

  /** Sends a control message. The future always completes, with the answer or a failure. */
  <R> CompletableFuture<R> ask(NodeId node, ControlRequest<R> request);
}
