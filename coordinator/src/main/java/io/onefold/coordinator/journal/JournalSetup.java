package io.onefold.coordinator.journal;

import akka.actor.ActorSystem;
import akka.actor.setup.Setup;
import akka.dispatch.Futures;
import io.onefold.core.catalog.Catalog;
import java.util.function.Function;
import scala.concurrent.ExecutionContext;

/** Hands the catalog to the plugins, which Akka makes by reflection. */
public final class JournalSetup extends Setup {
  private final Catalog catalog;

  public JournalSetup(Catalog catalog) {
    this.catalog = catalog;
  }

  /** Calls to the catalog block, so they run on Akka's dispatcher for such work. */
  record Access(Catalog catalog, ExecutionContext threads) {
    static Access of(ActorSystem system) {
      JournalSetup setup = system.settings().setup().get(JournalSetup.class).orElseThrow();
      return new Access(
          setup.catalog, system.dispatchers().lookup("akka.actor.default-blocking-io-dispatcher"));
    }

    <T> scala.concurrent.Future<T> call(Function<Catalog, T> work) {
      return Futures.future(() -> work.apply(catalog), threads);
    }
  }
}
