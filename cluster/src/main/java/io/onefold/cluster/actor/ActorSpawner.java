package io.onefold.cluster.actor;

import akka.actor.setup.ActorSystemSetup;
import akka.actor.typed.javadsl.ActorContext;

/**
 * A component of the process that owns actors. Both methods are called again each time the actor
 * system restarts, possibly on different threads. An exception fails that start.
 */
public interface ActorSpawner {
  default ActorSystemSetup prepare(ActorSystemSetup setup) {
    return setup;
  }

  void spawnActors(ActorContext<Void> guardian);
}
