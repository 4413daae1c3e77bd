package io.onefold.gateway.admin;

import io.onefold.gateway.admin.view.Problem;
import java.io.IOException;
import java.io.OutputStream;

/** What a route answers with. */
sealed interface Reply {
  /** A value, to be sent as JSON. */
  record Value(int status, Object value) implements Reply {}

  /** Bytes of any length. If the body fails midway, the connection is cut. */
  record Bytes(String contentType, Body body) implements Reply {}

  /** Writes a body, and leaves the stream open. */
  interface Body {
    void writeTo(OutputStream out) throws IOException;
  }

  static Reply ok(Object value) {
    return new Value(200, value);
  }

  /** For work that has begun, and goes on. */
  static Reply accepted(Object value) {
    return new Value(202, value);
  }

  static Reply error(int status, String message) {
    return new Value(status, new Problem(message));
  }
}
