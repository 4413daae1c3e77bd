package io.onefold.cluster.actor;

import akka.actor.setup.ActorSystemSetup;
import akka.actor.typed.javadsl.ActorContext;

/** A part of the process that has actors. It moves in again whenever the system is restarted. */
public interface ActorHost {
  default ActorSystemSetup prepare(ActorSystemSetup setup) {
    return setup;
  }

  void spawnActors(ActorContext<Void> guardian);
}
