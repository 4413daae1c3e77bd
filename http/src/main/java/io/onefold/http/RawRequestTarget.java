package io.onefold.http;

import java.util.Objects;
import org.eclipse.jetty.http.HttpURI;
import org.eclipse.jetty.http.HttpVersion;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.server.Connector;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.internal.HttpConnection;
import org.jspecify.annotations.Nullable;

/**
 * The path and query of a request as they were sent. However it is set up, Jetty refuses a path
 * with {@code %00} or with more {@code ..} than it has segments, and both can be keys. So such a
 * request goes through Jetty with a placeholder target, and its connection keeps the real target.
 */
public record RawRequestTarget(String path, String query) {
  private static final String PLACEHOLDER_TARGET = "/-";
  private static final String REPLACEMENT = RawRequestTarget.class.getName();

  public static RawRequestTarget of(Request request) {
    if (request.getAttribute(REPLACEMENT) instanceof RawRequestTarget replacement) {
      return replacement;
    }
    if (request.getConnectionMetaData().getConnection() instanceof RawTargetConnection connection
        && connection.rejectedTarget != null) {
      String[] pathAndQuery = connection.rejectedTarget.split("\\?", 2);
      return new RawRequestTarget(pathAndQuery[0], pathAndQuery.length == 2 ? pathAndQuery[1] : "");
    }
    HttpURI uri = request.getHttpURI();
    return new RawRequestTarget(
        Objects.requireNonNullElse(uri.getPath(), "/"),
        Objects.requireNonNullElse(uri.getQuery(), ""));
  }

  /** Makes this the target of a request, before it is passed to another handler. */
  public void replaceIn(Request request) {
    request.setAttribute(REPLACEMENT, this);
  }

  static HttpConnectionFactory connections(HttpConfiguration settings) {
    return new HttpConnectionFactory(settings) {
      @Override
      public Connection newConnection(Connector connector, EndPoint endPoint) {
        return configure(
            new RawTargetConnection(settings, connector, endPoint), connector, endPoint);
      }
    };
  }

  /** A connection reads its next request only after the last one is over, so one field will do. */
  private static final class RawTargetConnection extends HttpConnection {
    private volatile @Nullable String rejectedTarget;

    RawTargetConnection(HttpConfiguration settings, Connector connector, EndPoint endPoint) {
      super(settings, connector, endPoint);
    }

    @Override
    protected HttpStreamOverHTTP1 newHttpStream(String method, String target, HttpVersion version) {
      rejectedTarget = null;
      try {
        return super.newHttpStream(method, target, version);
      } catch (IllegalArgumentException e) {
        rejectedTarget = target;
        return super.newHttpStream(method, PLACEHOLDER_TARGET, version);
      }
    }
  }
}
