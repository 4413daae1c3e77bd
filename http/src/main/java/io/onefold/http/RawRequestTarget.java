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
 * request goes through Jetty under a stand-in, and its connection keeps the real target.
 */
public record RawRequestTarget(String path, String query) {
  private static final String STAND_IN = "/-";

  public static RawRequestTarget of(Request request) {
    if (request.getConnectionMetaData().getConnection() instanceof Keeping connection
        && connection.refused != null) {
      String[] sides = connection.refused.split("\\?", 2);
      return new RawRequestTarget(sides[0], sides.length == 2 ? sides[1] : "");
    }
    HttpURI uri = request.getHttpURI();
    return new RawRequestTarget(
        Objects.requireNonNullElse(uri.getPath(), "/"),
        Objects.requireNonNullElse(uri.getQuery(), ""));
  }

  static HttpConnectionFactory connections(HttpConfiguration settings) {
    return new HttpConnectionFactory(settings) {
      @Override
      public Connection newConnection(Connector connector, EndPoint endPoint) {
        return configure(new Keeping(settings, connector, endPoint), connector, endPoint);
      }
    };
  }

  /** A connection reads its next request only after the last one is over, so one field will do. */
  private static final class Keeping extends HttpConnection {
    private volatile @Nullable String refused;

    Keeping(HttpConfiguration settings, Connector connector, EndPoint endPoint) {
      super(settings, connector, endPoint);
    }

    @Override
    protected HttpStreamOverHTTP1 newHttpStream(String method, String target, HttpVersion version) {
      refused = null;
      try {
        return super.newHttpStream(method, target, version);
      } catch (IllegalArgumentException e) {
        refused = target;
        return super.newHttpStream(method, STAND_IN, version);
      }
    }
  }
}
