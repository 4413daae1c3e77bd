package io.onefold.oracle.rules;

import io.onefold.core.catalog.CatalogChange;
import io.onefold.core.catalog.CatalogQuery;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.MutableView;
import io.onefold.core.kv.OverlayView;
import io.onefold.core.rpc.RequestHandlers;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;

/**
 * Maps each change and query to its handler. Handlers are deterministic: they see only the entries,
 * the request and the transaction's time.
 *
 * <p>Register all handlers before use. After that, one thread applies changes, and any thread may
 * run queries. If a handler throws, its edits are discarded.
 */
public final class CatalogRuleRegistry {
  private final RequestHandlers<Transaction> changes = new RequestHandlers<>();
  private final RequestHandlers<KeyValueView> queries = new RequestHandlers<>();
  private final List<BiConsumer<KeyValueView, CatalogChange<?>>> preconditions = new ArrayList<>();

  private final CatalogRecounter recounter = new CatalogRecounter();

  /** Where each count of the catalog is registered. It follows every change that is applied. */
  public CatalogRecounter recounter() {
    return recounter;
  }

  /** Adds a check that runs before each change, and may refuse it. */
  public void beforeEachChange(BiConsumer<KeyValueView, CatalogChange<?>> precondition) {
    preconditions.add(precondition);
  }

  public <R, C extends CatalogChange<R>> void onChange(
      Class<C> type, BiFunction<Transaction, C, R> handler) {
    changes.on(type, handler);
  }

  public <R, Q extends CatalogQuery<R>> void onQuery(
      Class<Q> type, BiFunction<KeyValueView, Q, R> handler) {
    queries.on(type, handler);
  }

  /** Throws unless every change and every query has a handler. */
  public void requireComplete() {
    changes.requireAll(CatalogChange.class);
    queries.requireAll(CatalogQuery.class);
  }

  /** Makes a change in {@code entries}, or throws and leaves them as they were. */
  public <R> R apply(MutableView entries, long nowMillis, CatalogChange<R> change) {
    preconditions.forEach(precondition -> precondition.accept(entries, change));
    OverlayView edits = new OverlayView(entries);
    R reply = changes.handle(new Transaction(edits, nowMillis), change);
    edits.applyTo(recounter.tracking(entries, change));
    return reply;
  }

  public <R> R answer(KeyValueView entries, CatalogQuery<R> query) {
    return queries.handle(entries, query);
  }
}
