package io.onefold.node;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.concurrent.Threads;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.rpc.Refusal;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs {@link StorageNode#catchUp} for the nodes of a process, in turns, on one thread. A node
 * whose step fails is logged and left out for a while.
 */
public final class NodeCatchUpWorker implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(NodeCatchUpWorker.class);
  private static final Duration IDLE_INTERVAL = Duration.ofMillis(200);
  private static final Duration RETRY_INTERVAL = Duration.ofSeconds(5);

  private final List<StorageNode> nodes;
  private final Catalog catalog;
  private final BooleanSupplier hasSession;
  private final Map<NodeId, Long> failedAtNanos = new HashMap<>();
  private final Thread thread = Threads.named("node-catch-up").newThread(this::run);
  private volatile boolean closed;

  public NodeCatchUpWorker(List<StorageNode> nodes, Catalog catalog, BooleanSupplier hasSession) {
    this.nodes = nodes;
    this.catalog = catalog;
    this.hasSession = hasSession;
  }

  public void start() {
    thread.start();
  }

  private void run() {
    while (!closed) {
      boolean busy = false;
      for (StorageNode node : nodes) {
        busy |= !closed && hasSession.getAsBoolean() && step(node);
      }
      if (!busy) {
        LockSupport.parkNanos(IDLE_INTERVAL.toNanos());
      }
    }
  }

  private boolean step(StorageNode node) {
    Long failedAt = failedAtNanos.get(node.id());
    if (failedAt != null && System.nanoTime() - failedAt < RETRY_INTERVAL.toNanos()) {
      return false;
    }
    try {
      return node.catchUp(catalog);
    } catch (RuntimeException e) {
      if (!closed) {
        LOG.warn(
            "node {} will retry the work after its rebuild or upgrade: {}",
            node.id(),
            Refusal.from(e).getMessage());
      }
      failedAtNanos.put(node.id(), System.nanoTime());
      return false;
    }
  }

  @Override
  public void close() {
    closed = true;
    Threads.stop(thread);
  }
}
