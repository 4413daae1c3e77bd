package io.onefold.http;

import java.util.Optional;
import org.eclipse.jetty.server.Request;

/**
 * The operation that a handler identified a request as, such as {@code PutObject}. Metrics are
 * labelled with it.
 */
public final class OperationName {
  private static final String ATTRIBUTE = OperationName.class.getName();

  private OperationName() {}

  /** The name comes from a fixed set, and never from the request's own text. */
  public static void set(Request request, String name) {
    request.setAttribute(ATTRIBUTE, name);
  }

  public static Optional<String> of(Request request) {
    return Optional.ofNullable((String) request.getAttribute(ATTRIBUTE));
  }
}
