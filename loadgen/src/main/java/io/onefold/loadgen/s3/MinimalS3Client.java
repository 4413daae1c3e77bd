package io.onefold.loadgen.s3;

import io.onefold.core.rpc.Done;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.loadgen.dataset.DataSetObject;
import java.io.IOException;
import java.net.UnknownHostException;
import java.security.cert.CertificateException;
import java.util.List;
import java.util.Map;
import javax.net.ssl.SSLException;
import org.apache.hc.core5.http.ClassicHttpRequest;
import org.apache.hc.core5.http.ClassicHttpResponse;
import org.apache.hc.core5.http.ContentType;
import org.apache.hc.core5.http.Header;
import org.apache.hc.core5.http.HttpEntity;
import org.apache.hc.core5.http.HttpException;
import org.apache.hc.core5.http.impl.bootstrap.HttpRequester;
import org.apache.hc.core5.http.impl.bootstrap.RequesterBootstrap;
import org.apache.hc.core5.http.io.HttpClientResponseHandler;
import org.apache.hc.core5.http.io.SocketConfig;
import org.apache.hc.core5.http.io.entity.StringEntity;
import org.apache.hc.core5.http.protocol.HttpCoreContext;
import org.apache.hc.core5.http.protocol.HttpProcessorBuilder;
import org.apache.hc.core5.http.protocol.RequestContent;
import org.apache.hc.core5.http.protocol.RequestTargetHost;
import org.apache.hc.core5.io.CloseMode;
import org.apache.hc.core5.util.Timeout;
import org.jspecify.annotations.Nullable;

/**
 * An S3 client with only the requests that loading and benchmarking need. Thread-safe. It does not
 * retry: a {@link Refusal} with the reason {@code UNAVAILABLE} means that a retry may succeed.
 */
public final class MinimalS3Client implements AutoCloseable {
  public static final String DEFAULT_REGION = "us-east-1";

  private static final Timeout CONNECT_TIMEOUT = Timeout.ofSeconds(10);
  private static final Timeout READ_TIMEOUT = Timeout.ofMinutes(2);
  private static final int MAX_RESPONSE_BYTES = 8 << 20;

  private final TargetBucket target;
  private final S3RequestFactory signer;
  private final HttpRequester http;

  public MinimalS3Client(TargetBucket target, int connections) {
    this.target = target;
    signer = new S3RequestFactory(target);
    http =
        RequesterBootstrap.bootstrap()
            .setHttpProcessor(
                HttpProcessorBuilder.create()
                    .addAll(new RequestContent(), new RequestTargetHost())
                    .build())
            .setSocketConfig(
                SocketConfig.custom().setSoTimeout(READ_TIMEOUT).setTcpNoDelay(true).build())
            .setSslSetupHandler(tls -> tls.setEndpointIdentificationAlgorithm("HTTPS"))
            .setMaxTotal(connections)
            .setDefaultMaxPerRoute(connections)
            .create();
  }

  /** Creates the bucket unless it exists. */
  public void ensureBucket() {
    if (exchange(signer.request("HEAD", "", Map.of()), MinimalS3Client::readResponse).status()
        == 200) {
      return;
    }
    ClassicHttpRequest request = signer.request("PUT", "", Map.of());
    if (!target.region().equals(DEFAULT_REGION)) {
      String region = element("LocationConstraint", escape(target.region()));
      request.setEntity(xml(element("CreateBucketConfiguration", region)));
    }
    S3Response response = exchange(request, MinimalS3Client::readResponse);
    if (!response.all("Code").contains("BucketAlreadyOwnedByYou")) {
      response.requireSuccess("making the bucket " + target.bucket());
    }
  }

  public void put(String key, DataSetObject object) {
    send("PUT", key, Map.of(), new ObjectRangeBody(object, 0, object.size()));
  }

  /** Downloads an object, and compares every byte with the expected content. */
  public void verify(String key, DataSetObject object) {
    exchange(
        signer.request("GET", key, Map.of()),
        response -> {
          if (response.getCode() != 200) {
            throw readResponse(response).refusal("GET " + key);
          }
          new ObjectRangeBody(object, 0, object.size()).compare(response.getEntity().getContent());
          return Done.DONE;
        });
  }

  public void delete(String key) {
    send("DELETE", key, Map.of(), null);
  }

  /** Lists up to {@code limit} keys that have the prefix and sort after {@code after}. */
  public List<String> list(String prefix, String after, int limit) {
    Map<String, String> query =
        Map.of("list-type", "2", "prefix", prefix, "start-after", after, "max-keys", "" + limit);
    return send("GET", "", query, null).all("Key");
  }

  /** Starts a multipart upload, and returns its id. */
  public String createMultipartUpload(String key) {
    return send("POST", key, Map.of("uploads", ""), null)
        .first("UploadId")
        .orElseThrow(
            () -> new Refusal(RefusalReason.INVALID, "the upload of " + key + " was given no id"));
  }

  /** Uploads a part, and returns its ETag. */
  public String putPart(
      String key, String upload, int number, DataSetObject object, long from, long length) {
    Map<String, String> query = Map.of("uploadId", upload, "partNumber", "" + number);
    return send("PUT", key, query, new ObjectRangeBody(object, from, length)).etag();
  }

  public void completeMultipartUpload(String key, String upload, List<String> etags) {
    StringBuilder parts = new StringBuilder();
    for (int i = 0; i < etags.size(); i++) {
      parts.append(
          element(
              "Part", element("PartNumber", "" + (i + 1)) + element("ETag", escape(etags.get(i)))));
    }
    HttpEntity body = xml(element("CompleteMultipartUpload", parts.toString()));
    S3Response response = send("POST", key, Map.of("uploadId", upload), body);
    // CompleteMultipartUpload can return status 200 with an error in the body.
    if (response.first("Code").isPresent()) {
      throw response.refusal("completing " + key);
    }
  }

  public void abortMultipartUpload(String key, String upload) {
    send("DELETE", key, Map.of("uploadId", upload), null);
  }

  @Override
  public void close() {
    http.close(CloseMode.IMMEDIATE);
  }

  private S3Response send(
      String method, String key, Map<String, String> query, @Nullable HttpEntity body) {
    ClassicHttpRequest request = signer.request(method, key, query);
    request.setEntity(body);
    return exchange(request, MinimalS3Client::readResponse)
        .requireSuccess(method + " " + (key.isEmpty() ? target.bucket() : key));
  }

  private <T> T exchange(ClassicHttpRequest request, HttpClientResponseHandler<T> reader) {
    try {
      return http.execute(
          signer.host(), request, CONNECT_TIMEOUT, HttpCoreContext.create(), reader);
    } catch (UnknownHostException e) {
      throw new Refusal(
          RefusalReason.INVALID, "the host of " + target.endpoint() + " is unknown", e);
    } catch (IOException | HttpException e) {
      boolean distrusted =
          e instanceof SSLException && e.getCause() instanceof CertificateException;
      throw new Refusal(
          distrusted ? RefusalReason.INVALID : RefusalReason.UNAVAILABLE,
          "no answer from " + target.endpoint() + ": " + e.getMessage(),
          e);
    }
  }

  private static S3Response readResponse(ClassicHttpResponse response) throws IOException {
    Header etag = response.getFirstHeader("ETag");
    HttpEntity body = response.getEntity();
    return new S3Response(
        response.getCode(),
        etag == null ? "" : etag.getValue(),
        body == null ? new byte[0] : body.getContent().readNBytes(MAX_RESPONSE_BYTES));
  }

  private static HttpEntity xml(String text) {
    return new StringEntity(text, ContentType.APPLICATION_XML);
  }

  private static String element(String name, String content) {
    return "<" + name + ">" + content + "</" + name + ">";
  }

  private static String escape(String text) {
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;");
  }
}
