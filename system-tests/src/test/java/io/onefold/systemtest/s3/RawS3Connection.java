package io.onefold.systemtest.s3;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import software.amazon.awssdk.http.ContentStreamProvider;
import software.amazon.awssdk.http.SdkHttpMethod;
import software.amazon.awssdk.http.SdkHttpRequest;
import software.amazon.awssdk.http.auth.aws.signer.AwsV4HttpSigner;
import software.amazon.awssdk.http.auth.spi.signer.SignRequest;
import software.amazon.awssdk.http.auth.spi.signer.SignedRequest;
import software.amazon.awssdk.identity.spi.AwsCredentialsIdentity;

/**
 * One connection, for requests that the SDK signs but would not send. Text is a character for each
 * byte.
 */
final class RawS3Connection implements AutoCloseable {
  /** A request as it goes over the connection. */
  record Sent(String head, String body) {
    String whole() {
      return head + body;
    }
  }

  private static final Pattern LENGTH = Pattern.compile("(?i)\r\nContent-Length: (\\d+)");

  private final Socket socket;

  RawS3Connection(int port) throws IOException {
    this(new Socket(InetAddress.getLoopbackAddress(), port));
  }

  RawS3Connection(Socket socket) throws IOException {
    this.socket = socket;
    socket.setSoTimeout(60_000);
  }

  /** Signs with the root key. Headers are a name, then its value, and so on. */
  static Sent sign(
      String method,
      String url,
      String body,
      Consumer<SignRequest.Builder<AwsCredentialsIdentity>> more,
      String... headers)
      throws IOException {
    SdkHttpRequest.Builder request =
        SdkHttpRequest.builder()
            .method(SdkHttpMethod.fromValue(method))
            .uri(URI.create(url))
            .putHeader("Content-Length", "" + body.length());
    for (int i = 0; i < headers.length; i += 2) {
      request.putHeader(headers[i], headers[i + 1]);
    }
    SignedRequest signed =
        AwsV4HttpSigner.create()
            .sign(
                r ->
                    more.accept(
                        r.identity(S3Fixture.ROOT)
                            .request(request.build())
                            .payload(ContentStreamProvider.fromByteArray(body.getBytes(ISO_8859_1)))
                            .putProperty(AwsV4HttpSigner.SERVICE_SIGNING_NAME, "s3")
                            .putProperty(AwsV4HttpSigner.REGION_NAME, "any-region")
                            .putProperty(AwsV4HttpSigner.DOUBLE_URL_ENCODE, false)
                            .putProperty(AwsV4HttpSigner.NORMALIZE_PATH, false)));
    StringBuilder head =
        new StringBuilder(
            method
                + " "
                + signed.request().encodedPath()
                + signed.request().encodedQueryParameters().map(query -> "?" + query).orElse("")
                + " HTTP/1.1\r\n");
    signed
        .request()
        .forEachHeader(
            (name, values) -> head.append(name + ": " + String.join(",", values) + "\r\n"));
    try (InputStream payload = signed.payload().orElseThrow().newStream()) {
      return new Sent(head + "\r\n", new String(payload.readAllBytes(), ISO_8859_1));
    }
  }

  static Sent sign(String method, String url, String body, String... headers) throws IOException {
    return sign(method, url, body, r -> {}, headers);
  }

  /** Sends the text, and returns the whole next response. */
  String send(String text) throws IOException {
    socket.getOutputStream().write(text.getBytes(ISO_8859_1));
    return receive();
  }

  /** Sends the text, and then ends its side of the connection. */
  String sendAndHangUp(String text) throws IOException {
    socket.getOutputStream().write(text.getBytes(ISO_8859_1));
    socket.shutdownOutput();
    return new String(socket.getInputStream().readAllBytes(), ISO_8859_1);
  }

  String receive() throws IOException {
    StringBuilder head = new StringBuilder();
    while (head.indexOf("\r\n\r\n") < 0) {
      int next = socket.getInputStream().read();
      assertThat(next).as("the connection ended after: %s", head).isNotNegative();
      head.append((char) next);
    }
    Matcher length = LENGTH.matcher(head);
    return head
        + new String(
            socket
                .getInputStream()
                .readNBytes(length.find() ? Integer.parseInt(length.group(1)) : 0),
            ISO_8859_1);
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
