package io.onefold.core.node;

import io.onefold.core.manifest.NodeId;
import java.util.concurrent.CompletableFuture;

/**
 * Sends requests to any storage node. Thread-safe. A request may be lost or repeated, so each is
 * idempotent.
 */
public interface NodeClient {
  /** Carries block data, on the caller's thread. Throws a {@link io.onefold.core.rpc.Refusal}. */
  <R> R call(NodeId node, DataRequest<R> request);

  /** Whether the node is in this process, so that a call to it crosses no network. */
  default boolean isLocal(NodeId node) {
    return false;
  }

  /** Sends a control message. The future always completes, with the answer or a failure. */
  <R> CompletableFuture<R> ask(NodeId node, ControlRequest<R> request);
}
