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

/** A request that has found its route. */
final class AdminRequest {
  private static final int MAX_BODY_BYTES = 256 << 10;
  private static final String WAIT = "wait";

  private final Request request;
  private final Map<String, String> segments;
  private final ObjectMapper json;

  AdminRequest(Request request, Map<String, String> segments, ObjectMapper json) {
    this.request = request;
    this.segments = segments;
    this.json = json;
  }

  /** The segment of the path that the route gives this name. */
  String segment(String name) {
    return requireNonNull(segments.get(name));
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
                + JsonBody.quote(parameter.getName())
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
  JsonBody body(String... fields) throws IOException {
    byte[] bytes = {};
    if (request.getLength() <= MAX_BODY_BYTES) {
      bytes = Request.asInputStream(request).readNBytes(MAX_BODY_BYTES + 1);
    }
    if (Math.max(request.getLength(), bytes.length) > MAX_BODY_BYTES) {
      throw new HttpException.RuntimeException(
          HttpStatus.PAYLOAD_TOO_LARGE_413, "the body is over " + (MAX_BODY_BYTES >> 10) + " KiB");
    }
    try {
      return new JsonBody(json.readTree(bytes), List.of(fields));
    } catch (JsonProcessingException e) {
      throw new Refusal(RefusalReason.INVALID, "the body is not JSON: " + firstClause(e), e);
    } catch (IOException e) {
      throw new Refusal(RefusalReason.INVALID, "the body is not JSON in UTF-8", e);
    }
  }

  /** Jackson goes on to explain its own settings, which are of no use to the caller. */
  private static String firstClause(JsonProcessingException failure) {
    return failure.getOriginalMessage().replaceFirst("(?s)(: | \\(bound| \\(\\d|\\n).*", "");
  }
}
