package io.onefold.admin.api;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;

/** Writes an {@link AdminReply} as an HTTP response, with the security headers. Thread-safe. */
final class AdminReplyWriter {
  /** A page may use this port's own scripts, styles, images and API, and nothing else. */
  private static final String CONTENT_SECURITY_POLICY =
      "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self';"
          + " base-uri 'none'; form-action 'none'; frame-ancestors 'none';"
          + " require-trusted-types-for 'script'";

  private static final int BUFFER_BYTES = 64 << 10;

  private final ObjectMapper json;

  AdminReplyWriter(ObjectMapper json) {
    this.json = json;
  }

  /** Blocks while a streamed body is written. If it throws, {@code done} has not been completed. */
  void send(AdminReply reply, Response response, Callback done) throws IOException {
    if (reply instanceof AdminReply.Delegated delegated) {
      delegated.responder().respond(response, done);
      return;
    }
    HttpFields.Mutable headers = response.getHeaders();
    headers.put(HttpHeader.CACHE_CONTROL, "no-store");
    headers.put("Content-Security-Policy", CONTENT_SECURITY_POLICY);
    headers.put("X-Content-Type-Options", "nosniff");
    if (reply instanceof AdminReply.Value value) {
      response.setStatus(value.status());
      headers.put(HttpHeader.CONTENT_TYPE, "application/json");
      if (value.status() == HttpStatus.UNAUTHORIZED_401) {
        headers.put(HttpHeader.WWW_AUTHENTICATE, "Bearer");
      }
      Content.Sink.write(response, true, json.writeValueAsString(value.value()) + "\n", done);
    } else if (reply instanceof AdminReply.Bytes bytes) {
      headers.put(HttpHeader.CONTENT_TYPE, bytes.contentType());
      // Not closed on failure: that would end the body as if it were whole.
      OutputStream out =
          new BufferedOutputStream(Content.Sink.asOutputStream(response), BUFFER_BYTES);
      bytes.body().writeTo(out);
      out.close();
      done.succeeded();
    }
  }
}
