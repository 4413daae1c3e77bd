package io.onefold.cli.proof.sim;

import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.core.call.Request;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.Change;
import io.onefold.core.catalog.Query;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.NodeRequest;
import io.onefold.core.node.Nodes;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/** A process's way to the catalog and the nodes, through the simulated network. */
record Line(Host host, Life process) implements Catalog, Nodes {
  @Override
  public <R> R change(Change<R> change) {
    long proposedAt = host.millis();
    return carry(change, () -> host.world.change(change, proposedAt));
  }

  @Override
  public <R> R query(Query<R> query) {
    return carry(query, () -> host.world.query(query));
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
    return carry(request, () -> host.world.deliver(node, request));
  }

  private <R> R carry(Request<R> request, Supplier<R> receiver) {
    if (process.isAlive() && host.fails(Action.MESSAGE)) {
      throw new Refusal(Reason.UNAVAILABLE, "the message was not sent");
    }
    if (process.isReachable()) {
      host.freezeIfDue(request);
    }
    return host.world.network.send(request, process::isReachable, receiver);
  }
}
