package io.onefold.systemtest.simulation;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.CatalogChange;
import io.onefold.core.catalog.CatalogQuery;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.NodeClient;
import io.onefold.core.node.NodeRequest;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.rpc.Request;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/** A process's client for the catalog and the nodes, over the simulated network. */
record SimulatedTransport(SimulatedHost host, SimulatedProcess process)
    implements Catalog, NodeClient {
  @Override
  public <R> R change(CatalogChange<R> change) {
    long proposedAt = host.millis();
    return sendOverNetwork(change, () -> host.cluster.change(change, proposedAt));
  }

  @Override
  public <R> R query(CatalogQuery<R> query) {
    return sendOverNetwork(query, () -> host.cluster.query(query));
  }

  @Override
  public <R> R call(NodeId node, DataRequest<R> request) {
    return send(node, request);
  }

  @Override
  public <R> CompletableFuture<R> ask(NodeId node, ControlRequest<R> request) {
    return CompletableFuture.supplyAsync(() -> send(node, request), Runnable::run);
  }

  private <R> R send(NodeId node, NodeRequest<R> request) {
    return sendOverNetwork(request, () -> host.cluster.deliver(node, request));
  }

  private <R> R sendOverNetwork(Request<R> request, Supplier<R> receiver) {
    if (process.isAlive() && host.fails(SideEffect.MESSAGE)) {
      throw new Refusal(RefusalReason.UNAVAILABLE, "the message was not sent");
    }
    if (process.isReachable()) {
      host.freezeIfDue(request);
    }
    return host.cluster.network.send(request, process::isReachable, receiver);
  }
}
