package io.onefold.systemtest.harness;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.net.http.HttpHeaders;

/** A response, read whole. */
public record HttpResult(int status, HttpHeaders headers, byte[] bytes) {
  public String text() {
    return new String(bytes, UTF_8);
  }

  public JsonNode json() {
    try {
      return new ObjectMapper().readTree(bytes);
    } catch (IOException e) {
      throw new AssertionError("not JSON: " + this, e);
    }
  }

  /** The header's value; empty text if there is none. */
  public String header(String name) {
    return headers.firstValue(name).orElse("");
  }

  /** Fails the test unless the status is 2xx. */
  public HttpResult ok() {
    assertThat(status).as("%s", this).isBetween(200, 299);
    return this;
  }

  @Override
  public String toString() {
    return status + " " + new String(bytes, 0, Math.min(bytes.length, 500), UTF_8);
  }
}
