package io.onefold.http;

import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;

/**
 * A handler that implements this also writes the responses for the errors that arise before it is
 * called: a malformed request, overload, and a server that is stopping. Without it they are plain
 * text.
 */
public interface ErrorResponder {
  void writeError(Request request, Response response, Callback done, int status, String message);
}
