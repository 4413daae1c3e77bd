package io.onefold.gateway.s3;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.onefold.core.block.DedupScope;
import io.onefold.core.catalog.BucketQuery;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.CatalogChange;
import io.onefold.core.catalog.CatalogQuery;
import io.onefold.core.catalog.ObjectQuery;
import io.onefold.core.encryption.AuthenticatedCipher;
import io.onefold.core.encryption.DataKeyHolder;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.namespace.BucketAccess;
import io.onefold.core.namespace.ObjectContent;
import io.onefold.core.namespace.ObjectManifests;
import io.onefold.core.namespace.ObjectMetadata;
import io.onefold.core.namespace.ObjectVersion;
import io.onefold.core.namespace.ReadPlan;
import io.onefold.core.namespace.VersionId;
import io.onefold.core.namespace.WriteEncodingOptions;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.rpc.ReplyCodec;
import io.onefold.gateway.content.ContentStore;
import io.onefold.gateway.payload.BulkInputStream;
import io.onefold.http.HttpServer;
import io.onefold.http.ListenAddress;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.SequenceInputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What a client is told when the cluster, or its own connection, fails. */
class S3ApiTest {
  private static final ListenAddress ANY_PORT = new ListenAddress("127.0.0.1", 0, Optional.empty());
  private static final int SIZE = 1_000_000;

  private final HttpClient client = HttpClient.newHttpClient();

  @ParameterizedTest
  @CsvSource({
    "OVERLOADED,503,SlowDown",
    "UNAVAILABLE,503,ServiceUnavailable",
    "FULL,507,InsufficientStorage"
  })
  void refusalsOfTheClusterBecomeS3Errors(RefusalReason reason, int status, String code) {
    try (HttpServer server =
        start(
            HttpServer.Limits.DEFAULT,
            query -> {
              throw new Refusal(reason, "the <cause>");
            },
            0)) {
      HttpResponse<String> response = get(server).join();
      assertThat(response.statusCode()).isEqualTo(status);
      assertThat(response.body()).contains("<Code>" + code + "</Code>", "the &lt;cause&gt;");
    }
  }

  @Test
  void requestsBeyondTheQueueAreToldToSlowDown() {
    CompletableFuture<ReadPlan> found = new CompletableFuture<>();
    try (HttpServer server =
        start(new HttpServer.Limits(1, 1, Duration.ofMinutes(2)), query -> found.join(), SIZE)) {
      List<CompletableFuture<HttpResponse<String>>> sent =
          List.of(get(server), get(server), get(server));
      await().atMost(Duration.ofMinutes(1)).until(() -> sent.stream().anyMatch(Future::isDone));
      found.complete(readPlan());
      assertThat(sent)
          .map(CompletableFuture::join)
          .filteredOn(response -> response.statusCode() != 200)
          .singleElement()
          .satisfies(response -> assertThat(response.body()).contains("<Code>SlowDown</Code>"));
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 50_000})
  void readThatFailsBeforeAnythingIsSentIsAnError(int goodBytes) {
    try (HttpServer server = start(HttpServer.Limits.DEFAULT, query -> readPlan(), goodBytes)) {
      HttpResponse<String> response = get(server).join();
      assertThat(response.statusCode()).isEqualTo(500);
      assertThat(response.body()).contains("a block is damaged");
      assertThat(response.headers().firstValue("ETag")).isEmpty();
    }
  }

  @Test
  void readThatFailsMidwayDoesNotLookComplete() {
    try (HttpServer server = start(HttpServer.Limits.DEFAULT, query -> readPlan(), SIZE / 2)) {
      assertThatThrownBy(get(server)::join).hasCauseInstanceOf(IOException.class);
    }
  }

  @Test
  void clientThatStillSendsARefusedBodyHoldsUpNoOther() throws IOException {
    try (HttpServer server =
            start(new HttpServer.Limits(1, 1, Duration.ofMinutes(2)), query -> readPlan(), SIZE);
        Socket socket = new Socket(InetAddress.getLoopbackAddress(), server.port())) {
      socket.setSoTimeout(60_000);
      OutputStream out = socket.getOutputStream();
      out.write(
          "PUT /bucket/key?restore HTTP/1.1\r\nHost: localhost\r\nContent-Length: 99000000\r\n\r\n"
              .getBytes(UTF_8));
      assertThat(new String(socket.getInputStream().readAllBytes(), UTF_8))
          .startsWith("HTTP/1.1 501");
      assertThat(get(server).join().statusCode()).isEqualTo(200);
      assertThatCode(() -> out.write(new byte[32 << 20])).doesNotThrowAnyException();
    }
  }

  @Test
  void stalledBodyTimesOut() throws IOException {
    try (HttpServer server =
            start(new HttpServer.Limits(1, 1, Duration.ofSeconds(1)), query -> readPlan(), 0);
        Socket socket = new Socket(InetAddress.getLoopbackAddress(), server.port())) {
      socket.setSoTimeout(60_000);
      socket
          .getOutputStream()
          .write(
              "POST /bucket?delete HTTP/1.1\r\nHost: localhost\r\nContent-Length: 99\r\n\r\n<Del"
                  .getBytes(UTF_8));
      assertThat(new String(socket.getInputStream().readAllBytes(), UTF_8))
          .startsWith("HTTP/1.1 400")
          .contains("<Code>RequestTimeout</Code>");
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "Host: site.example",
        "Host: localhost\r\nOrigin: http://site.example",
        "Host: localhost\r\nSec-Fetch-Site: cross-site"
      })
  void openServerRefusesWebPages(String headers) throws IOException {
    try (HttpServer server = start(HttpServer.Limits.DEFAULT, query -> readPlan(), SIZE);
        Socket socket = new Socket(InetAddress.getLoopbackAddress(), server.port())) {
      socket
          .getOutputStream()
          .write(
              ("GET /bucket/key HTTP/1.1\r\nConnection: close\r\n" + headers + "\r\n\r\n")
                  .getBytes(UTF_8));
      assertThat(new String(socket.getInputStream().readAllBytes(), UTF_8))
          .startsWith("HTTP/1.1 403")
          .contains("foreign");
    }
  }

  private CompletableFuture<HttpResponse<String>> get(HttpServer server) {
    return client.sendAsync(
        HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + server.port() + "/bucket/key"))
            .build(),
        HttpResponse.BodyHandlers.ofString());
  }

  private static ReadPlan readPlan() {
    ManifestId manifest = new ManifestId(UniqueName.startOf(Epoch.ZERO));
    ObjectContent content =
        new ObjectContent(
            SIZE,
            "etag",
            Optional.empty(),
            DedupScope.CLUSTER,
            new ObjectManifests.Single(manifest),
            Optional.empty());
    return new ReadPlan(
        false,
        new ObjectVersion(VersionId.NULL, 0, 0, Optional.of(content), ObjectMetadata.NONE),
        Optional.of(
            new ReadPlan.Slice(
                0,
                SIZE,
                Optional.empty(),
                List.of(new ReadPlan.Segment(manifest, 0, SIZE)),
                List.of())),
        Optional.empty(),
        BucketAccess.PRIVATE);
  }

  /** An open server with one object, whose bytes are damaged from {@code goodBytes} on. */
  private static HttpServer start(
      HttpServer.Limits limits, Function<CatalogQuery<?>, ReadPlan> lookUp, int goodBytes) {
    Catalog catalog =
        new Catalog() {
          @Override
          public <R> R change(CatalogChange<R> change) {
            throw new AssertionError(change);
          }

          @Override
          public <R> R query(CatalogQuery<R> query) {
            if (query instanceof BucketQuery.GetBucket) {
              throw new Refusal(RefusalReason.NO_SUCH_BUCKET, "only the object is here");
            }
            return ReplyCodec.open(
                query, ReplyCodec.answer((ObjectQuery.Read) query, lookUp.apply(query)));
          }
        };
    ContentStore contentStore =
        new ContentStore() {
          @Override
          public ContentStore withCustomerKey(AuthenticatedCipher cipher) {
            return this;
          }

          @Override
          public Written write(InputStream body, WriteEncodingOptions storage, boolean inline) {
            throw new AssertionError("a write");
          }

          @Override
          public InputStream read(ManifestId manifest, long from, long to, List<Extent> known) {
            return new SequenceInputStream(
                new ByteArrayInputStream(new byte[goodBytes]),
                new BulkInputStream() {
                  @Override
                  protected int readSome(byte[] into, int offset, int length) {
                    if (goodBytes < SIZE) {
                      throw new Refusal(RefusalReason.DAMAGED, "a block is damaged");
                    }
                    return -1;
                  }
                });
          }
        };
    S3Settings open =
        new S3Settings(Optional.empty(), Optional.empty(), DataKeyHolder.empty(), true);
    return HttpServer.start(
        "test",
        ANY_PORT,
        limits,
        new S3Api(catalog, contentStore, open, Clock.systemUTC(), new Random(1)));
  }
}
