package io.onefold.loadgen.load;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.onefold.loadgen.dataset.DataSet;
import io.onefold.loadgen.dataset.ProgressCounter;
import io.onefold.loadgen.dataset.SyntheticObject;
import io.onefold.loadgen.s3.MinimalS3Client;
import io.onefold.loadgen.s3.TargetBucket;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Tests the loader against a local endpoint that injects errors. */
class DataSetLoaderTest {
  private static final SyntheticObject OBJECT = new SyntheticObject("key", 10_000, block -> block);
  private static final DataSet DATA = each -> each.accept(OBJECT);

  private final Queue<Integer> statuses = new ConcurrentLinkedQueue<>();
  private volatile byte[] stored = {};
  private HttpServer server;
  private MinimalS3Client s3;
  private DataSetLoader loader;

  @BeforeEach
  void start() throws IOException {
    server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.createContext("/", this::answer);
    server.start();
    URI endpoint = URI.create("http://127.0.0.1:" + server.getAddress().getPort());
    s3 =
        new MinimalS3Client(new TargetBucket(endpoint, "bucket", "us-east-1", Optional.empty()), 2);
    loader = new DataSetLoader(s3, 2, 2, DataSetLoader.PART_BYTES);
  }

  @AfterEach
  void stop() {
    s3.close();
    server.stop(0);
  }

  /** Answers each PUT with the next queued status; 0 closes the connection instead. */
  private void answer(HttpExchange exchange) throws IOException {
    try (exchange) {
      byte[] body = exchange.getRequestBody().readAllBytes();
      boolean put = exchange.getRequestMethod().equals("PUT");
      int status = put ? Objects.requireNonNullElse(statuses.poll(), 200) : 200;
      stored = put && status == 200 ? body : stored;
      if (exchange.getRequestMethod().equals("GET")) {
        exchange.sendResponseHeaders(status, stored.length);
        exchange.getResponseBody().write(stored);
      } else if (status != 0) {
        exchange.sendResponseHeaders(status, -1);
      }
    }
  }

  @Test
  void retriesAfterA503AndALostConnection() throws IOException {
    statuses.addAll(List.of(503, 0));
    loader.store(DATA, new ProgressCounter());
    assertThat(loader.retried()).isEqualTo(2);
    assertThat(stored).isEqualTo(OBJECT.open(0).readAllBytes());
  }

  @ParameterizedTest
  @CsvSource({"503, 2", "403, 0"})
  void retriesOnlyTransientErrorsUpToTheLimit(int status, int retries) {
    statuses.addAll(Collections.nCopies(9, status));
    assertThatThrownBy(() -> loader.store(DATA, new ProgressCounter()))
        .hasMessage("PUT key got " + status);
    assertThat(loader.retried()).isEqualTo(retries);
  }

  @Test
  void verifyingFindsAWrongAMissingAndAnExtraByte() {
    loader.store(DATA, new ProgressCounter());
    loader.verify(DATA, new ProgressCounter());
    byte[] good = stored;
    byte[] changed = good.clone();
    changed[5000] ^= 1;
    assertDiffers(changed, 5000);
    assertDiffers(Arrays.copyOf(good, 9999), 9999);
    assertDiffers(Arrays.copyOf(good, 10_001), 10_000);
  }

  private void assertDiffers(byte[] bytes, int at) {
    stored = bytes;
    assertThatThrownBy(() -> loader.verify(DATA, new ProgressCounter()))
        .hasMessage("key reads back differently, from byte " + at);
  }

  @Test
  void refusesTwoObjectsOfOneName() {
    assertThatThrownBy(
            () -> DataSetLoader.check(List.of(OBJECT, OBJECT)::forEach, new ProgressCounter()))
        .hasMessage("two objects are named key");
  }
}
