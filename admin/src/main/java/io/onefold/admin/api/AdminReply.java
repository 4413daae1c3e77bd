package io.onefold.admin.api;

import io.onefold.admin.json.ErrorJson;
import java.io.IOException;
import java.io.OutputStream;

/** What a route answers with. */
sealed interface AdminReply {
  /** A value, to be sent as JSON. */
  record Value(int status, Object value) implements AdminReply {}

  /** Bytes of any length. If the body fails midway, the connection is cut. */
  record Bytes(String contentType, Body body) implements AdminReply {}

  /** Writes a body, and leaves the stream open. */
  interface Body {
    void writeTo(OutputStream out) throws IOException;
  }

  static AdminReply ok(Object value) {
    return new Value(200, value);
  }

  /** For work that has begun, and goes on. */
  static AdminReply accepted(Object value) {
    return new Value(202, value);
  }

  static AdminReply error(int status, String message) {
    return new Value(status, new ErrorJson(message));
  }
}
