package io.onefold.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.onefold.core.rpc.Refusal;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import org.junit.jupiter.api.Test;

class HttpServerTest {
  private static final ListenAddress ANY_PORT = new ListenAddress("127.0.0.1", 0, Optional.empty());

  private final HttpClient client = HttpClient.newHttpClient();
  private final CountDownLatch entered = new CountDownLatch(1);
  private final CountDownLatch release = new CountDownLatch(1);

  /** Answers with the request's target. A request for /hold waits to be released. */
  private final Handler echo =
      new Handler.Abstract() {
        @Override
        public boolean handle(Request request, Response response, Callback done)
            throws InterruptedException {
          RawRequestTarget target = RawRequestTarget.of(request);
          if (target.path().equals("/hold")) {
            entered.countDown();
            release.await();
          }
          Content.Sink.write(response, true, target.path() + " " + target.query(), done);
          return true;
        }
      };

  @Test
  void pathsReachTheHandlerAsTheyWereSent() {
    try (HttpServer server = HttpServer.start("test", ANY_PORT, echo)) {
      for (String path :
          List.of("/../../a", "/a//b;c", "/a%00b", "/a%2Fb/./..", "/%2e%2e/a", "/plain")) {
        assertThat(get(server, path + "?q=1").join().body()).isEqualTo(path + " q=1");
      }
    }
  }

  @Test
  void takenPortIsNamedInOneLine() {
    try (HttpServer first = HttpServer.start("test", ANY_PORT, echo)) {
      ListenAddress taken = new ListenAddress("127.0.0.1", first.port(), Optional.empty());
      assertThatThrownBy(() -> HttpServer.start("test", taken, new Handler.Wrapper()))
          .isInstanceOf(Refusal.class)
          .hasMessageStartingWith("cannot listen on 127.0.0.1:" + first.port())
          .hasMessageNotContaining("\n");
    }
  }

  @Test
  void closeRefusesNewRequestsAndLetsThoseUnderWayFinish() throws InterruptedException {
    HttpServer server = HttpServer.start("test", ANY_PORT, echo);
    CompletableFuture<HttpResponse<String>> held = get(server, "/hold");
    entered.await();
    Thread closing = new Thread(server::close);
    closing.start();
    await().until(() -> get(server, "/new").join().statusCode() == 503);
    release.countDown();
    assertThat(held.join().body()).isEqualTo("/hold ");
    closing.join();
  }

  @Test
  void idleConnectionIsClosed() throws IOException {
    HttpServer.Limits shortTimeout = new HttpServer.Limits(1, 1, Duration.ofMillis(200));
    try (HttpServer server = HttpServer.start("test", ANY_PORT, shortTimeout, echo);
        Socket idle = new Socket(InetAddress.getLoopbackAddress(), server.port())) {
      idle.setSoTimeout(60_000);
      assertThat(idle.getInputStream().read()).isEqualTo(-1);
    }
  }

  private CompletableFuture<HttpResponse<String>> get(HttpServer server, String target) {
    return client.sendAsync(
        HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + server.port() + target)).build(),
        HttpResponse.BodyHandlers.ofString());
  }
}
