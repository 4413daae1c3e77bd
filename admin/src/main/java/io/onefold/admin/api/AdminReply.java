package io.onefold.admin.api;

import io.onefold.admin.json.ErrorJson;
import java.io.IOException;
import java.io.OutputStream;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;

/** The response of an admin route, before it is sent. */
sealed interface AdminReply {
  /** A value, to be sent as JSON. */
  record Value(int status, Object value) implements AdminReply {}

  /** A streamed body of any length. If it fails midway, the connection is aborted. */
  record Bytes(String contentType, Body body) implements AdminReply {}

  /** A response that another handler writes, with its own headers. */
  record Delegated(Responder responder) implements AdminReply {}

  /** Writes a whole response, and completes {@code done} unless it throws. */
  interface Responder {
    void respond(Response response, Callback done) throws IOException;
  }

  /** Writes a body, and leaves the stream open. */
  interface Body {
    void writeTo(OutputStream out) throws IOException;
  }

  static AdminReply ok(Object value) {
    return new Value(200, value);
  }

  /** A 202 reply, for work that has started and continues in the background. */
  static AdminReply accepted(Object value) {
    return new Value(202, value);
  }

  static AdminReply error(int status, String message) {
    return new Value(status, new ErrorJson(message));
  }
}
