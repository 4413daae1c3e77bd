package io.onefold.coordinator.run;

import io.onefold.cluster.kryo.MessageKryo;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.DedupNodeRequest;
import io.onefold.core.node.NodeClient;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;

/**
 * A node client that counts the Kryo-encoded bytes of hint requests and their answers. Failures
 * pass through unchanged.
 */
public final class HintTrafficMeter implements NodeClient {
  private final NodeClient nodes;
  private final MessageKryo kryo = new MessageKryo(List.of(DedupNodeRequest.class), Map.of());
  private final AtomicLong bytes;

  public HintTrafficMeter(NodeClient nodes, AtomicLong bytes) {
    this.nodes = nodes;
    this.bytes = bytes;
  }

  @Override
  public <R> R call(NodeId node, DataRequest<R> request) {
    return nodes.call(node, request);
  }

  @Override
  public <R> CompletableFuture<R> ask(NodeId node, ControlRequest<R> request) {
    if (!(request instanceof DedupNodeRequest)) {
      return nodes.ask(node, request);
    }
    bytes.addAndGet(kryo.write(request).length);
    return nodes
        .ask(node, request)
        .thenApply(
            answer -> {
              bytes.addAndGet(kryo.write(answer).length);
              return answer;
            });
  }
}
