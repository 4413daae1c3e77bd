package io.onefold.systemtest.format;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.cluster.actor.ActorMessage;
import io.onefold.cluster.format.FormatSurvey;
import io.onefold.cluster.routing.LocalNodeServer;
import io.onefold.cluster.wire.WireServiceId;
import io.onefold.coordinator.CoordinatorActorHost;
import io.onefold.coordinator.daemon.CoordinatorRequest;
import io.onefold.coordinator.range.AkkaWorkerPool;
import io.onefold.coordinator.range.WorkerRequest;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.oracle.membership.PeerRequest;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;

/**
 * Releases mix during an upgrade, so what processes send each other may grow but never change. In
 * the lists, a rename is harmless as long as ids, types and the order of fields stay.
 */
class WireFormatTest {
  @Test
  void everyActorMessageHasItsListedIdAndShape() throws IOException {
    RecordShapes shapes = new RecordShapes(RecordShapes.Use.ACTOR_MESSAGE);
    List.of(ControlRequest.class, ActorMessage.class, CoordinatorRequest.class, WorkerRequest.class)
        .forEach(shapes::add);
    shapes.assertMatches("actor-messages.txt");
  }

  @Test
  void everyStreamedMessageHasItsListedShape() throws IOException, ClassNotFoundException {
    RecordShapes shapes = new RecordShapes(RecordShapes.Use.STREAMED);
    List.of(
            WireServiceId.class,
            PeerRequest.class,
            FormatSurvey.Report.class,
            Class.forName("io.onefold.oracle.service.OracleRequest"),
            Class.forName("io.onefold.cluster.routing.NodeWireMessage"))
        .forEach(shapes::add);
    shapes.assertMatches("streamed-messages.txt");
  }

  @Test
  void actorsKeepTheirPaths() {
    assertThat(LocalNodeServer.actorPath(new ProcessAddress("::1", 9010), new NodeId(0xAB)))
        .isEqualTo("akka://onefold@[::1]:9010/user/node-00000000000000ab");
    assertThat(CoordinatorActorHost.ROLE)
        .as("the singleton's name and role")
        .isEqualTo("coordinator");
    assertThat(AkkaWorkerPool.ACTOR_NAME).isEqualTo("range-worker");
  }
}
