package io.onefold.cluster.actor;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import akka.actor.InternalActorRef;
import akka.actor.typed.ActorSystem;
import akka.cluster.Cluster;
import io.onefold.core.rpc.ProcessAddress;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.Test;

class AkkaClusterJoinerTest {
  private static final Duration TIMEOUT = Duration.ofSeconds(60);

  @Test
  void downedProcessRejoinsOnItsPortThoughItsTransportNeverShutsDown() throws IOException {
    ProcessAddress self = freeAddress();
    ActorSystemSettings settings =
        new ActorSystemSettings(self.host(), self, List.of(), Set.of("oracle"), Optional.empty());
    try (AkkaClusterJoiner membership = new AkkaClusterJoiner(settings)) {
      membership.start(List.of(), () -> Optional.of(self));
      await().atMost(TIMEOUT).until(membership::isMember);
      ActorSystem<Void> first = membership.system();

      stallShutdownOfTransport(first);
      Cluster.get(first).down(ActorSystems.addressOf(self));

      await().atMost(TIMEOUT).until(first.getWhenTerminated().toCompletableFuture()::isDone);
      await().atMost(TIMEOUT).until(membership::isMember);
      assertThat(membership.system()).isNotSameAs(first);
    }
  }

  /**
   * Has the effect of a stream that never completes: the port stays bound, and termination hangs.
   */
  private static void stallShutdownOfTransport(ActorSystem<Void> system) {
    ((InternalActorRef)
            system
                .classicSystem()
                .actorSelection("/system/remoting-terminator")
                .resolveOne(TIMEOUT)
                .toCompletableFuture()
                .join())
        .suspend();
  }

  private static ProcessAddress freeAddress() throws IOException {
    try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return new ProcessAddress("127.0.0.1", socket.getLocalPort());
    }
  }
}
