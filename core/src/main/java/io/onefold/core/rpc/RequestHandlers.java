package io.onefold.core.rpc;

import static java.util.Objects.requireNonNull;

import io.onefold.core.codec.Codecs;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;

/**
 * A handler for each type of request. Fill it before use; it is then safe for any thread.
 *
 * @param <C> what the handlers work on
 */
public final class RequestHandlers<C> {
  private final Map<Class<?>, BiFunction<C, Object, ?>> byType = new HashMap<>();

  public <R, Q extends Request<R>> void on(Class<Q> type, BiFunction<C, Q, R> handler) {
    if (byType.put(type, (context, request) -> handler.apply(context, type.cast(request)))
        != null) {
      throw new IllegalArgumentException("two handlers for " + type);
    }
  }

  /** Throws unless each member of a sealed family has a handler. */
  public void requireAll(Class<?> family) {
    List<Class<?>> unhandled =
        Codecs.members(family).stream().filter(type -> !byType.containsKey(type)).toList();
    if (!unhandled.isEmpty()) {
      throw new IllegalStateException("no handler for " + unhandled);
    }
  }

  @SuppressWarnings("unchecked") // The signature of on() ties each handler to its request's R.
  public <R> R handle(C context, Request<R> request) {
    return (R) requireNonNull(byType.get(request.getClass())).apply(context, request);
  }
}
