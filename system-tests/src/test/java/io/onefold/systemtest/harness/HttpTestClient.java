package io.onefold.systemtest.harness;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.onefold.cli.input.TrustedAuthorities;
import io.onefold.core.rpc.Refusal;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;

/**
 * Plain requests to one port on loopback. A failure to connect is an {@link UncheckedIOException}.
 */
public final class HttpTestClient {
  private static final Duration RESPONSE_TIMEOUT = Duration.ofMinutes(3);

  private final HttpClient client;
  private final String scheme;
  private final String host;
  private final int port;
  private final Map<String, String> defaultHeaders;

  /** Sends {@code defaultHeaders} with every request. */
  public HttpTestClient(int port, Map<String, String> defaultHeaders) {
    this("127.0.0.1", port, defaultHeaders);
  }

  /** For a server in a network namespace of the test's own. */
  public HttpTestClient(String host, int port, Map<String, String> defaultHeaders) {
    this(HttpClient.newBuilder(), "http", host, port, defaultHeaders);
  }

  /** Returns a client of an HTTPS port, which trusts the certificates in a PEM file. */
  public static HttpTestClient https(
      int port, Path authorities, Map<String, String> defaultHeaders) {
    HttpClient.Builder verifying =
        HttpClient.newBuilder().sslContext(TrustedAuthorities.read("authorities", authorities));
    return new HttpTestClient(verifying, "https", "127.0.0.1", port, defaultHeaders);
  }

  private HttpTestClient(
      HttpClient.Builder builder,
      String scheme,
      String host,
      int port,
      Map<String, String> defaultHeaders) {
    this.client = builder.version(HttpClient.Version.HTTP_1_1).build();
    this.scheme = scheme;
    this.host = host;
    this.port = port;
    this.defaultHeaders = defaultHeaders;
  }

  public URI uri(String path) {
    return URI.create(scheme + "://" + host + ":" + port + path);
  }

  public HttpResult get(String path, String... headers) {
    return send("GET", path, new byte[0], headers);
  }

  public HttpResult send(String method, String path, String body, String... headers) {
    return send(method, path, body.getBytes(UTF_8), headers);
  }

  /** Sends the path without encoding it. {@code headers} alternates names and values. */
  public HttpResult send(String method, String path, byte[] body, String... headers) {
    HttpRequest.Builder request =
        HttpRequest.newBuilder(uri(path))
            .timeout(RESPONSE_TIMEOUT)
            .method(method, HttpRequest.BodyPublishers.ofByteArray(body));
    defaultHeaders.forEach(request::header);
    for (int i = 0; i < headers.length; i += 2) {
      request.setHeader(headers[i], headers[i + 1]);
    }
    try {
      HttpResponse<byte[]> response =
          client.send(request.build(), HttpResponse.BodyHandlers.ofByteArray());
      return new HttpResult(response.statusCode(), response.headers(), response.body());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } catch (InterruptedException e) {
      throw Refusal.interrupted(e);
    }
  }
}
