package io.onefold.cluster.wire;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.onefold.cluster.tls.CertificateAuthority;
import io.onefold.cluster.tls.ClusterTls;
import io.onefold.core.concurrent.Threads;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManager;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class WireTest {
  private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();
  private static final Duration TIMEOUT = Duration.ofSeconds(20);
  private static final byte[] HELLO = "hello".getBytes(UTF_8);

  @TempDir Path folder;
  private final Deque<AutoCloseable> open = new ArrayDeque<>();
  private final AtomicInteger handled = new AtomicInteger();
  private final CompletableFuture<byte[]> release = new CompletableFuture<>();
  private final ExecutorService callers = Threads.pool("caller", 16, 200);
  private ProcessAddress address;

  @BeforeEach
  void pickPort() throws IOException {
    try (ServerSocket free = new ServerSocket(0, 1, LOOPBACK)) {
      address = new ProcessAddress(LOOPBACK.getHostAddress(), free.getLocalPort() - 2);
    }
  }

  @AfterEach
  void closeAll() throws Exception {
    release.complete(HELLO);
    callers.shutdownNow();
    for (AutoCloseable resource : open) {
      resource.close();
    }
  }

  /** NODES echoes, and CATALOG hangs until it is released. */
  private WireServer server(Optional<ClusterTls> tls) {
    WireServer server = WireServer.start(address.host(), address.streamPort(), tls);
    open.push(server);
    server.serve(
        WireServiceId.NODES,
        request -> {
          handled.incrementAndGet();
          return request;
        });
    server.serve(
        WireServiceId.CATALOG,
        request -> {
          handled.incrementAndGet();
          return release.join();
        });
    return server;
  }

  private WireClient client(Optional<ClusterTls> tls) {
    WireClient client = new WireClient(tls);
    open.push(client);
    return client;
  }

  private byte[] echo(WireClient client, byte[] request) {
    return client.call(address, WireServiceId.NODES, request, TIMEOUT);
  }

  private Optional<ClusterTls> cluster(String name) {
    new CertificateAuthority(Clock.systemUTC(), new SecureRandom()).create(folder.resolve(name));
    return Optional.of(ClusterTls.load(folder.resolve(name)));
  }

  @Test
  void concurrentCallsEachGetTheirOwnReply() {
    server(Optional.empty());
    WireClient client = client(Optional.empty());
    List<Future<?>> calls = new ArrayList<>();
    for (int seed = 0; seed < 200; seed++) {
      byte[] request = new byte[seed * seed];
      new Random(seed).nextBytes(request);
      calls.add(callers.submit(() -> assertThat(echo(client, request)).isEqualTo(request)));
    }
    calls.forEach(Refusal::join);
    assertThat(handled).hasValue(200);
  }

  @Test
  void theLargestMessagePassesAndALargerIsRefused() {
    server(Optional.empty());
    WireClient client = client(Optional.empty());
    assertThat(echo(client, new byte[WireClient.MAX_MESSAGE_BYTES]))
        .hasSize(WireClient.MAX_MESSAGE_BYTES);
    assertThatThrownBy(() -> echo(client, new byte[WireClient.MAX_MESSAGE_BYTES + 1]))
        .hasFieldOrPropertyWithValue("reason", RefusalReason.INVALID);
  }

  @Test
  void aRefusalKeepsItsReasonAndMessage() {
    server(Optional.empty())
        .serve(
            WireServiceId.NODES,
            request -> {
              throw new Refusal(RefusalReason.values()[request[0]], "no room für you");
            });
    WireClient client = client(Optional.empty());
    for (RefusalReason reason : RefusalReason.values()) {
      assertThatThrownBy(() -> echo(client, new byte[] {(byte) reason.ordinal()}))
          .hasFieldOrPropertyWithValue("reason", reason)
          .hasMessage("no room für you");
    }
  }

  @Test
  void aServiceThatIsNotServedYetIsUnavailable() {
    open.push(WireServer.start(address.host(), address.streamPort(), Optional.empty()));
    assertThatThrownBy(() -> echo(client(Optional.empty()), HELLO))
        .hasFieldOrPropertyWithValue("reason", RefusalReason.UNAVAILABLE)
        .hasMessageContaining("does not serve");
  }

  @Test
  void aLateReplyIsNeverTakenForTheNextCalls() {
    WireServer server = server(Optional.empty());
    WireClient client = client(Optional.empty());
    assertThatThrownBy(
            () -> client.call(address, WireServiceId.CATALOG, HELLO, Duration.ofMillis(200)))
        .hasFieldOrPropertyWithValue("reason", RefusalReason.UNAVAILABLE)
        .hasMessageContaining("no answer");
    release.complete(new byte[] {1});
    server.serve(WireServiceId.CATALOG, request -> request);
    assertThat(client.call(address, WireServiceId.CATALOG, HELLO, TIMEOUT)).isEqualTo(HELLO);
  }

  @Test
  void anInterruptEndsItsOwnCallAndNoOther() {
    server(Optional.empty());
    WireClient client = client(Optional.empty());
    CompletableFuture<Refusal> ended = new CompletableFuture<>();
    Future<?> first =
        callers.submit(
            () ->
                ended.complete(
                    assertThrows(
                        Refusal.class,
                        () ->
                            client.call(
                                address, WireServiceId.CATALOG, HELLO, Duration.ofHours(1)))));
    Future<byte[]> second =
        callers.submit(() -> client.call(address, WireServiceId.CATALOG, HELLO, TIMEOUT));
    await().until(() -> handled.get() == 2);
    first.cancel(true);
    await().until(ended::isDone);
    release.complete(HELLO);
    assertThat(Refusal.join(second)).isEqualTo(HELLO);
  }

  @Test
  void aCallOutlivesARestartOfTheServerBetweenCalls() {
    WireServer first = server(Optional.empty());
    WireClient client = client(Optional.empty());
    echo(client, HELLO);
    first.close();
    server(Optional.empty());
    assertThat(echo(client, HELLO)).isEqualTo(HELLO);
  }

  @Test
  void closingLetsACallUnderWayFinish() {
    WireServer server = server(Optional.empty());
    WireClient client = client(Optional.empty());
    Future<byte[]> call =
        callers.submit(() -> client.call(address, WireServiceId.CATALOG, HELLO, TIMEOUT));
    await().until(() -> handled.get() == 1);
    Future<?> closing = callers.submit(server::close);
    await()
        .untilAsserted(
            () -> assertThatThrownBy(() -> echo(client, HELLO)).isInstanceOf(Refusal.class));
    release.complete(HELLO);
    assertThat(Refusal.join(call)).isEqualTo(HELLO);
    Refusal.join(closing);
  }

  @Test
  void aServiceOverItsMemoryBudgetRefusesCallsWithoutBlockingOthers() {
    server(Optional.empty());
    WireClient client = client(Optional.empty());
    byte[] large = new byte[WireClient.MAX_MESSAGE_BYTES];
    List<Future<byte[]>> calls =
        Stream.generate(
                () ->
                    callers.submit(
                        () -> client.call(address, WireServiceId.CATALOG, large, TIMEOUT)))
            .limit(4)
            .toList();
    await().until(() -> handled.get() == 4);
    assertThatThrownBy(() -> client.call(address, WireServiceId.CATALOG, HELLO, TIMEOUT))
        .hasFieldOrPropertyWithValue("reason", RefusalReason.OVERLOADED);
    assertThat(echo(client, HELLO)).isEqualTo(HELLO);
    release.complete(HELLO);
    calls.forEach(Refusal::join);
    assertThat(client.call(address, WireServiceId.CATALOG, HELLO, TIMEOUT)).isEqualTo(HELLO);
  }

  @Test
  void aFrameThatIsDamagedOrTooLongNeverReachesAHandler() throws IOException {
    server(Optional.empty());
    for (int length : List.of(0, -1, Integer.MAX_VALUE)) {
      try (Socket socket = new Socket(LOOPBACK, address.streamPort())) {
        FramedConnection connection = new FramedConnection(socket, Optional.empty(), true);
        socket
            .getOutputStream()
            .write(
                ByteBuffer.allocate(9)
                    .putInt(length)
                    .put((byte) WireServiceId.NODES.ordinal())
                    .putInt(1)
                    .array());
        assertThatThrownBy(connection::readHeader).isInstanceOf(IOException.class);
      }
    }
    assertThat(handled).hasValue(0);
    assertThat(echo(client(Optional.empty()), HELLO)).isEqualTo(HELLO);
  }

  @Test
  void aTakenPortIsOneClearRefusal() {
    server(Optional.empty());
    assertThatThrownBy(() -> server(Optional.empty()))
        .hasMessageStartingWith("cannot listen on 127.0.0.1:" + address.streamPort());
  }

  @Test
  void onlyTheClustersOwnCertificatesGetThrough() {
    Optional<ClusterTls> ours = cluster("ours");
    server(ours);
    for (Optional<ClusterTls> other : List.of(cluster("theirs"), Optional.<ClusterTls>empty())) {
      assertThatThrownBy(() -> echo(client(other), HELLO))
          .hasFieldOrPropertyWithValue("reason", RefusalReason.UNAVAILABLE);
    }
    assertThat(handled).hasValue(0);
    new CertificateAuthority(Clock.systemUTC(), new SecureRandom()).renew(folder.resolve("ours"));
    assertThat(echo(client(ours), HELLO)).isEqualTo(HELLO);
    assertThat(echo(client(Optional.of(ClusterTls.load(folder.resolve("ours")))), HELLO))
        .isEqualTo(HELLO);
  }

  @Test
  void aClientThatTrustsTheServerStillNeedsTheClustersCertificate() throws Exception {
    Optional<ClusterTls> ours = cluster("ours");
    server(ours);
    KeyManager foreign = cluster("theirs").orElseThrow().keyManager();
    for (KeyManager[] keys : List.of(new KeyManager[0], new KeyManager[] {foreign})) {
      SSLContext context = SSLContext.getInstance("TLSv1.3");
      context.init(keys, new TrustManager[] {ours.orElseThrow().trustManager()}, null);
      try (Socket socket =
          context.getSocketFactory().createSocket(LOOPBACK, address.streamPort())) {
        assertThatThrownBy(() -> new FramedConnection(socket, Optional.empty(), true))
            .isInstanceOf(IOException.class);
      }
    }
  }

  @Test
  void aClientWithTlsRefusesAServerWithout() {
    server(Optional.empty());
    assertThatThrownBy(() -> echo(client(cluster("ours")), HELLO))
        .hasFieldOrPropertyWithValue("reason", RefusalReason.UNAVAILABLE);
    assertThat(handled).hasValue(0);
  }
}
