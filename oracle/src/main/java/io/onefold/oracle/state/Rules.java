package io.onefold.oracle.state;

import io.onefold.core.call.Handlers;
import io.onefold.core.catalog.Change;
import io.onefold.core.catalog.Query;
import io.onefold.core.table.Editable;
import io.onefold.core.table.Overlay;
import io.onefold.core.table.View;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;

/**
 * The handler of each change and query. Handlers are deterministic: they see the entries, the
 * request and the transaction's time, and nothing else.
 */
public final class Rules {
  private final Handlers<Transaction> changes = new Handlers<>();
  private final Handlers<View> queries = new Handlers<>();
  private final List<BiConsumer<View, Change<?>>> preconditions = new ArrayList<>();

  private final Recounter recounter = new Recounter();

  /** Where each count of the catalog is registered. It follows every change that is applied. */
  public Recounter recounter() {
    return recounter;
  }

  /** Adds a check that runs before each change, and may refuse it. */
  public void beforeEachChange(BiConsumer<View, Change<?>> precondition) {
    preconditions.add(precondition);
  }

  public <R, C extends Change<R>> void onChange(
      Class<C> type, BiFunction<Transaction, C, R> handler) {
    changes.on(type, handler);
  }

  public <R, Q extends Query<R>> void onQuery(Class<Q> type, BiFunction<View, Q, R> handler) {
    queries.on(type, handler);
  }

  /** Throws unless every change and every query has a handler. */
  public void requireComplete() {
    changes.requireAll(Change.class);
    queries.requireAll(Query.class);
  }

  /** Makes a change in {@code entries}, or throws and leaves them as they were. */
  public <R> R apply(Editable entries, long nowMillis, Change<R> change) {
    preconditions.forEach(precondition -> precondition.accept(entries, change));
    Overlay edits = new Overlay(entries);
    R reply = changes.handle(new Transaction(edits, nowMillis), change);
    edits.applyTo(recounter.tracking(entries, change));
    return reply;
  }

  public <R> R answer(View entries, Query<R> query) {
    return queries.handle(entries, query);
  }
}
