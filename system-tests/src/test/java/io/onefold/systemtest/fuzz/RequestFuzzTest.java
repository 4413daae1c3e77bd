package io.onefold.systemtest.fuzz;

import static io.onefold.systemtest.fuzz.InputMutator.rounds;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.systemtest.audit.ContentPool;
import io.onefold.systemtest.harness.ChildProcess;
import io.onefold.systemtest.harness.ChildProcessServer;
import io.onefold.systemtest.harness.TestPorts;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Requests to a real process, which exits if it outgrows its small heap. Each has one part, the one
 * between braces, damaged.
 */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class RequestFuzzTest {
  private static final int ANSWER_MILLIS = 60_000;
  private static final String SIGNATURE = "0123456789abcdef".repeat(4);
  private static final String CREDENTIAL = "id/20300101/us-east-1/s3/aws4_request";

  private ChildProcessServer server;
  private String upload;

  @BeforeAll
  void start(@TempDir Path folder) {
    List<String> command =
        ChildProcess.onefold().stream()
            .map(word -> word.startsWith("-Xmx") ? "-Xmx128m" : word)
            .toList();
    server =
        new ChildProcessServer(
            command, folder.resolve("data"), TestPorts.free(), Map.of(), "--nodes=1");
    server.restart();
    server.s3().makeBucket("bucket");
    server.s3().put("bucket", "source", new ContentPool(1, 1000).get(1));
    upload =
        server
            .s3()
            .http()
            .send("POST", "/bucket/parts?uploads", "")
            .ok()
            .text()
            .replaceAll("(?s).*<UploadId>(.*)</UploadId>.*", "$1");
  }

  @AfterAll
  void stop() {
    server.close();
  }

  /** A request line, headers and a body, with {@code |} between them. */
  List<String> requests() {
    return List.of(
        "GET /bucket/source|Range: {bytes=10-200}|",
        "GET /bucket/source?{partNumber=1&response-content-type=a%2Fb}||",
        "GET /bucket/source|If-Modified-Since: {Tue, 01 Jan 2030 00:00:00 GMT}|",
        "GET /bucket?{list-type=2&max-keys=10&prefix=s&delimiter=%2F&continuation-token=c291}||",
        "GET /bucket?versions&{key-marker=a&version-id-marker=null&max-keys=5}||",
        "GET /bucket/source|Authorization: AWS4-HMAC-SHA256 {Credential="
            + CREDENTIAL
            + ", SignedHeaders=host, Signature="
            + SIGNATURE
            + "}|",
        "PUT /bucket/copy|x-amz-copy-source: {/bucket/source?versionId=null}|",
        "PUT /bucket/parts?partNumber=1&uploadId=UPLOAD|x-amz-copy-source: /bucket/source\r\nx-amz-copy-source-range: {bytes=0-9}|",
        "PUT /bucket/key|x-amz-content-sha256: STREAMING-UNSIGNED-PAYLOAD-TRAILER\r\nx-amz-trailer: x-amz-checksum-crc32\r\n"
            + "x-amz-decoded-content-length: 9|{4\r\n1234\r\n5\r\n56789\r\n0\r\nx-amz-checksum-crc32:y/Q5Jg==\r\n\r\n}",
        "PUT /bucket/key|x-amz-content-sha256: STREAMING-AWS4-HMAC-SHA256-PAYLOAD\r\nx-amz-decoded-content-length: 2|"
            + "{2;chunk-signature="
            + SIGNATURE
            + "\r\nab\r\n0;chunk-signature="
            + SIGNATURE
            + "\r\n\r\n}",
        "PUT /bucket/key|x-amz-content-sha256: STREAMING-UNSIGNED-PAYLOAD-TRAILER\r\nx-amz-decoded-content-length: {2}|2\r\nab\r\n0\r\n\r\n",
        "PUT /bucket/key|{Content-MD5: GH70Q2Ei0cwvQNwrkvDroA==\r\nx-amz-tagging: a=1&b=2\r\nx-amz-meta-c: 3}|ab",
        "POST /bucket?delete||{<Delete><Quiet>true</Quiet><Object><Key>a&amp;1</Key><VersionId>null</VersionId><Size>1</Size></Object></Delete>}",
        "POST /bucket/parts?uploadId=UPLOAD||{<CompleteMultipartUpload><Part><PartNumber>1</PartNumber><ETag>\"00\"</ETag></Part></CompleteMultipartUpload>}",
        "PUT /bucket?lifecycle||<LifecycleConfiguration><Rule><Status>Enabled</Status><Prefix>none/</Prefix>{<ID>a</ID><Expiration><Days>30</Days></Expiration>}</Rule></LifecycleConfiguration>",
        "PUT /bucket/key|{x-amz-object-lock-mode: GOVERNANCE\r\nx-amz-object-lock-retain-until-date: 2100-01-01T00:00:00Z\r\nx-amz-storage-class: STANDARD_IA}|ab",
        "PUT /bucket?cors||{<CORSConfiguration><CORSRule><AllowedOrigin>*</AllowedOrigin><AllowedMethod>GET</AllowedMethod></CORSRule></CORSConfiguration>}",
        "OPTIONS /bucket/key|{Origin: https://site.example\r\nAccess-Control-Request-Method: GET\r\nAccess-Control-Request-Headers: a, b}|",
        "PUT /bucket/source?acl||{<AccessControlPolicy><AccessControlList><Grant><Grantee><ID>onefold</ID></Grantee><Permission>FULL_CONTROL</Permission></Grant></AccessControlList></AccessControlPolicy>}",
        "POST /bucket|Content-Type: multipart/form-data; boundary=b|{--b\r\nContent-Disposition: form-data; name=\"key\"\r\n\r\nform\r\n"
            + "--b\r\nContent-Disposition: form-data; name=\"file\"; filename=\"f\"\r\n\r\ndata\r\n--b--\r\n}",
        "PUT /bucket/source?tagging||{<Tagging><TagSet><Tag><Key>a</Key><Value>1</Value></Tag></TagSet></Tagging>}");
  }

  @ParameterizedTest
  @MethodSource("requests")
  void aDamagedRequestIsServedOrRefused(String template) throws IOException {
    InputMutator mutator = new InputMutator();
    String[] pieces = template.replace("UPLOAD", upload).split("[{}]", -1);
    for (int round = 0; round < rounds(60); round++) {
      String request = pieces[0] + mutator.damage(pieces[1]).replace('|', '!') + pieces[2];
      String answer = send(request.split("\\|", -1));
      assertThat(answer).as(request).matches("(?s)HTTP/1.1 (20[046]|304|4\\d\\d|501|505) .*");
      if (answer.matches("(?s)HTTP/1.1 [45].*")) {
        assertThat(answer).as(request).containsPattern("<Code>\\w+</Code><Message>[^<]+</Message>");
      }
    }
    assertThat(server.s3().get("bucket", "source")).isEqualTo(new ContentPool(1, 1000).get(1));
  }

  private String send(String[] parts) throws IOException {
    String head =
        "%s HTTP/1.1\r\nHost: 127.0.0.1\r\nConnection: close\r\nContent-Length: %d\r\n%s\r\n"
            .formatted(parts[0], parts[2].length(), parts[1].isEmpty() ? "" : parts[1] + "\r\n");
    try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), server.ports().s3())) {
      socket.setSoTimeout(ANSWER_MILLIS);
      socket.getOutputStream().write((head + parts[2]).getBytes(ISO_8859_1));
      socket.shutdownOutput();
      return new String(socket.getInputStream().readAllBytes(), ISO_8859_1);
    }
  }
}
