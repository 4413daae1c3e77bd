package io.onefold.cli.admin;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.onefold.admin.json.AdminJsonConventions;
import io.onefold.cli.input.InputErrors;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.server.FailureMessages;
import io.onefold.server.Secret;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.ConnectException;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpConnectTimeoutException;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.security.cert.CertificateException;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import javax.net.ssl.SSLContext;
import org.eclipse.jetty.http.HttpStatus;

/**
 * An HTTP client of the admin API. Thread-safe. A failed request throws a {@link Refusal} with a
 * one-line message, and is not retried.
 */
final class AdminClient {
  private static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(10);
  private static final Duration RESPONSE_TIMEOUT = Duration.ofSeconds(60);
  private static final int MAX_ERROR_BYTES = 64 << 10;

  private final HttpClient http;
  private final ObjectMapper json = AdminJsonConventions.mapper();
  private final URI base;
  private final Optional<Secret> token;

  /** Without {@code trust}, an HTTPS port is verified by the authorities that Java trusts. */
  AdminClient(URI base, Optional<Secret> token, Optional<SSLContext> trust) {
    HttpClient.Builder builder =
        HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .connectTimeout(CONNECT_TIMEOUT);
    trust.ifPresent(builder::sslContext);
    this.http = builder.build();
    this.base = base;
    this.token = token;
  }

  /** Percent-encodes user input as one path segment. */
  static String segment(String text) {
    return URLEncoder.encode(text, UTF_8).replace("+", "%20").replace(".", "%2E");
  }

  AdminResponse get(String path) {
    return send("GET", path, Map.of());
  }

  AdminResponse send(String method, String path, Map<String, ?> body) {
    return read(request(method, path, body).timeout(RESPONSE_TIMEOUT));
  }

  /** Starts a run or job and waits until it ends, with no timeout. */
  AdminResponse startAndWait(String path, Map<String, ?> body) {
    return read(request("POST", path + "?wait=true", body));
  }

  /** Copies the whole response body and returns its length, or throws. */
  long download(String path, OutputStream to) throws IOException {
    try (InputStream body = open(request("GET", path, Map.of()))) {
      return body.transferTo(to);
    }
  }

  private HttpRequest.Builder request(String method, String path, Map<String, ?> body) {
    HttpRequest.Builder request =
        HttpRequest.newBuilder(URI.create(base + "/api/v1" + path))
            .method(
                method,
                body.isEmpty()
                    ? HttpRequest.BodyPublishers.noBody()
                    : HttpRequest.BodyPublishers.ofString(json.valueToTree(body).toString()));
    token.ifPresent(secret -> request.header("Authorization", "Bearer " + secret.text()));
    return request;
  }

  private AdminResponse read(HttpRequest.Builder request) {
    try (InputStream body = open(request)) {
      return new AdminResponse(json.readTree(body), json);
    } catch (JsonProcessingException e) {
      throw notOnefold();
    } catch (IOException e) {
      throw noResponse(e);
    }
  }

  private InputStream open(HttpRequest.Builder request) {
    try {
      HttpResponse<InputStream> response =
          http.send(request.build(), HttpResponse.BodyHandlers.ofInputStream());
      if (HttpStatus.isSuccess(response.statusCode())) {
        return response.body();
      }
      try (InputStream body = response.body()) {
        throw refusal(response.statusCode(), json.readTree(body.readNBytes(MAX_ERROR_BYTES)));
      }
    } catch (JsonProcessingException e) {
      throw notOnefold();
    } catch (ConnectException | HttpConnectTimeoutException e) {
      throw new Refusal(
          RefusalReason.UNAVAILABLE,
          "nothing answers at " + base + "; start 'onefold serve', or give --admin-url",
          e);
    } catch (IOException e) {
      throw notConnected(e);
    } catch (InterruptedException e) {
      throw Refusal.interrupted(e);
    }
  }

  private Refusal refusal(int status, JsonNode problem) {
    if (!problem.path("error").isTextual()) {
      return notOnefold();
    } else if (status == HttpStatus.UNAUTHORIZED_401 && token.isEmpty()) {
      return InputErrors.invalid("%s needs its token; set %s", base, Secret.ADMIN_TOKEN);
    }
    RefusalReason reason =
        switch (status) {
          case HttpStatus.NOT_FOUND_404 -> RefusalReason.MISSING;
          case HttpStatus.CONFLICT_409 -> RefusalReason.CONFLICT;
          case HttpStatus.SERVICE_UNAVAILABLE_503 -> RefusalReason.UNAVAILABLE;
          default -> RefusalReason.INVALID;
        };
    return new Refusal(reason, problem.path("error").asText());
  }

  private Refusal notOnefold() {
    return InputErrors.invalid(
        "%s is not Onefold's admin port; check --admin-url or --admin-port", base);
  }

  /** Explains a request that got no status line, which is how a mistake about TLS shows. */
  private Refusal notConnected(IOException failure) {
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      if (cause instanceof CertificateException) {
        return InputErrors.invalid(
            "cannot verify the certificate of %s: %s; use a name that it holds, and give its authority with --admin-ca",
            base, rootMessage(cause));
      }
    }
    String otherScheme =
        base.getScheme().equals("https")
            ? "does not serve HTTPS, use http://"
            : "serves HTTPS, use https:// or --admin-ca";
    return new Refusal(
        RefusalReason.UNAVAILABLE,
        noResponse(failure).getMessage() + "; if the port " + otherScheme,
        failure);
  }

  private static String rootMessage(Throwable failure) {
    Throwable cause = failure.getCause();
    return cause == null ? String.valueOf(failure.getMessage()) : rootMessage(cause);
  }

  private Refusal noResponse(IOException cause) {
    return new Refusal(
        RefusalReason.UNAVAILABLE,
        "no answer came from " + base + ": " + FailureMessages.describe(cause),
        cause);
  }
}
