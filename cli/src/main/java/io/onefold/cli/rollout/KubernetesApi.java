package io.onefold.cli.rollout;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.onefold.cli.input.TrustedAuthorities;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.server.FailureMessages;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import org.eclipse.jetty.http.HttpStatus;

/**
 * A client of Kubernetes's API server. Thread-safe. A failed request is not retried. It throws a
 * {@link Refusal}: {@code INVALID} if it can never succeed, {@code MISSING} or {@code CONFLICT} if
 * its object has gone or changed, and otherwise {@code UNAVAILABLE}.
 */
public final class KubernetesApi {
  private static final Duration TIMEOUT = Duration.ofSeconds(30);

  private final ObjectMapper json = new ObjectMapper();
  private final URI base;
  private final Optional<Path> credentials;
  private final HttpClient http;

  /** {@code credentials} is a folder with {@code token} and {@code ca.crt}, as a pod has. */
  public KubernetesApi(URI base, Optional<Path> credentials) {
    this.base = base;
    this.credentials = credentials;
    HttpClient.Builder builder =
        HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).connectTimeout(TIMEOUT);
    credentials.ifPresent(
        folder ->
            builder.sslContext(TrustedAuthorities.read("--credentials", folder.resolve("ca.crt"))));
    http = builder.build();
  }

  public JsonNode get(String path) {
    return send(HttpRequest.newBuilder(URI.create(base + path)));
  }

  /** Sends a body as JSON. That of a PATCH is a merge patch. */
  public JsonNode send(String method, String path, Map<String, ?> body) {
    return send(
        HttpRequest.newBuilder(URI.create(base + path))
            .header(
                "Content-Type",
                method.equals("PATCH") ? "application/merge-patch+json" : "application/json")
            .method(
                method, HttpRequest.BodyPublishers.ofString(json.valueToTree(body).toString())));
  }

  private JsonNode send(HttpRequest.Builder request) {
    try {
      if (credentials.isPresent()) {
        // The kubelet replaces the token before it expires.
        request.header(
            "Authorization",
            "Bearer " + Files.readString(credentials.get().resolve("token")).strip());
      }
      HttpResponse<byte[]> response =
          http.send(request.timeout(TIMEOUT).build(), HttpResponse.BodyHandlers.ofByteArray());
      JsonNode body = json.readTree(response.body());
      if (!HttpStatus.isSuccess(response.statusCode())) {
        throw new Refusal(
            reasonFor(response.statusCode()),
            "Kubernetes answered %d: %s"
                .formatted(response.statusCode(), body.path("message").asText()));
      }
      return body;
    } catch (IOException e) {
      throw new Refusal(
          RefusalReason.UNAVAILABLE,
          "cannot call Kubernetes at " + base + ": " + FailureMessages.describe(e),
          e);
    } catch (InterruptedException e) {
      throw Refusal.interrupted(e);
    }
  }

  private static RefusalReason reasonFor(int status) {
    return switch (status) {
      case HttpStatus.BAD_REQUEST_400, HttpStatus.UNAUTHORIZED_401, HttpStatus.FORBIDDEN_403 ->
          RefusalReason.INVALID;
      case HttpStatus.NOT_FOUND_404 -> RefusalReason.MISSING;
      case HttpStatus.CONFLICT_409 -> RefusalReason.CONFLICT;
      default -> RefusalReason.UNAVAILABLE;
    };
  }
}
