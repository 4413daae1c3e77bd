package io.onefold.admin.api;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.eclipse.jetty.http.HttpException;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.server.Request;

/**
 * An admin request that matched a route, with its path parameters, query and body. Not thread-safe.
 * Invalid input throws an exception that becomes a 4xx reply.
 */
final class AdminRequest {
  private static final int MAX_BODY_BYTES = 256 << 10;
  private static final String WAIT = "wait";

  private final Request request;
  private final Map<String, String> pathParameters;
  private final ObjectMapper json;
  private final boolean authorized;

  AdminRequest(
      Request request, Map<String, String> pathParameters, ObjectMapper json, boolean authorized) {
    this.request = request;
    this.pathParameters = pathParameters;
    this.json = json;
    this.authorized = authorized;
  }

  /** Whether the caller may use the API: it sent the token, or the server has none. */
  boolean isAuthorized() {
    return authorized;
  }

  Request http() {
    return request;
  }

  /** Returns the path segment that matched this placeholder of the route. */
  String pathParameter(String name) {
    return requireNonNull(pathParameters.get(name));
  }

  /**
   * Whether the caller asks to wait. Any other parameter is refused: {@code ?dryRun=true} must not
   * start a real run.
   */
  boolean waits() {
    boolean waits = false;
    for (var parameter : Request.extractQueryParameters(request)) {
      if (!parameter.getName().equals(WAIT)) {
        throw new Refusal(
            RefusalReason.INVALID,
            "unknown parameter "
                + JsonRequestBody.quote(parameter.getName())
                + "; the only one is 'wait'");
      } else if (!parameter.getValue().matches("(?i)true|false|")) {
        throw new Refusal(RefusalReason.INVALID, "'wait' must be true or false");
      }
      waits = !parameter.getValue().equalsIgnoreCase("false");
    }
    return waits;
  }

  /**
   * The body as a JSON object with no fields but these; no body is an empty object. The content
   * type is disregarded, since {@code curl -d} calls everything a form.
   */
  JsonRequestBody body(String... fields) throws IOException {
    byte[] bytes = {};
    if (request.getLength() <= MAX_BODY_BYTES) {
      bytes = Request.asInputStream(request).readNBytes(MAX_BODY_BYTES + 1);
    }
    if (Math.max(request.getLength(), bytes.length) > MAX_BODY_BYTES) {
      throw new HttpException.RuntimeException(
          HttpStatus.PAYLOAD_TOO_LARGE_413, "the body is over " + (MAX_BODY_BYTES >> 10) + " KiB");
    }
    try {
      return new JsonRequestBody(json.readTree(bytes), List.of(fields));
    } catch (JsonProcessingException e) {
      throw new Refusal(RefusalReason.INVALID, "the body is not JSON: " + firstClause(e), e);
    } catch (IOException e) {
      throw new Refusal(RefusalReason.INVALID, "the body is not JSON in UTF-8", e);
    }
  }

  /**
   * Drops the rest of Jackson's message, which describes parser settings that the caller cannot
   * change.
   */
  private static String firstClause(JsonProcessingException failure) {
    return failure.getOriginalMessage().replaceFirst("(?s)(: | \\(bound| \\(\\d|\\n).*", "");
  }
}
