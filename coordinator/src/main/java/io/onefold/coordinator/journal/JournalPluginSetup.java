package io.onefold.coordinator.journal;

import akka.actor.ActorSystem;
import akka.actor.setup.Setup;
import akka.dispatch.Futures;
import io.onefold.core.catalog.Catalog;
import java.util.function.Function;
import scala.concurrent.ExecutionContext;

/**
 * Passes the catalog to the journal and snapshot plugins, which Akka instantiates by reflection.
 */
public final class JournalPluginSetup extends Setup {
  private final Catalog catalog;

  public JournalPluginSetup(Catalog catalog) {
    this.catalog = catalog;
  }

  /** Runs catalog calls, which block, on Akka's dispatcher for blocking I/O. */
  record AsyncCatalog(Catalog catalog, ExecutionContext threads) {
    static AsyncCatalog of(ActorSystem system) {
      JournalPluginSetup setup =
          system.settings().setup().get(JournalPluginSetup.class).orElseThrow();
      return new AsyncCatalog(
          setup.catalog, system.dispatchers().lookup("akka.actor.default-blocking-io-dispatcher"));
    }

    <T> scala.concurrent.Future<T> call(Function<Catalog, T> work) {
      return Futures.future(() -> work.apply(catalog), threads);
    }
  }
}
