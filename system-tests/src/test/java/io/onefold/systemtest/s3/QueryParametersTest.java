package io.onefold.systemtest.s3;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import software.amazon.awssdk.protocols.core.OperationInfo;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.S3Request;

class QueryParametersTest extends S3Fixture {
  @Test
  void parameterThatIsNoSubresourceIsIgnored() throws IOException {
    assertThat(exchange("PUT", "/bucket/key?Content-Type=a%2Fb", "bytes"))
        .startsWith("HTTP/1.1 200");
    assertThat(exchange("GET", "/bucket/key?1700000000", "")).endsWith("\r\nbytes");
    assertThat(exchange("GET", "/bucket/key?session=1", "")).endsWith("\r\nbytes");
    assertThat(exchange("GET", "/bucket?list-type=2&marker=", "")).contains("<Key>key</Key>");
    assertThat(exchange("DELETE", "/bucket/key?trace", "")).startsWith("HTTP/1.1 204");
    assertThat(keys()).isEmpty();
  }

  /** Fails when a newer SDK knows a subresource that the gateway would ignore. */
  @Test
  void noSubresourceOfTheSdkIsTakenForTheObjectOrTheBucket() throws Exception {
    put("key", "bytes".getBytes(UTF_8));
    s3.createBucket(r -> r.bucket("empty"));
    Set<String> subresources = subresourcesOfTheSdk();
    assertThat(subresources).contains("retention", "policy", "uploads");
    for (String name : subresources) {
      for (String query : List.of("?" + name, "?" + name + "=1")) {
        exchange("PUT", "/bucket/key" + query, "other");
        exchange("DELETE", "/bucket/key" + query, "");
        exchange("DELETE", "/empty" + query, "");
        exchange("PUT", "/missing" + query, "");
        assertThat(get("key")).as(query).asString(UTF_8).isEqualTo("bytes");
        assertThat(s3.listBuckets().buckets())
            .as(query)
            .map(bucket -> bucket.name())
            .containsExactly(BUCKET, "empty");
        if (!name.equals("list-type")) {
          assertThat(exchange("GET", "/bucket" + query, ""))
              .as(query)
              .doesNotContain("<ListBucketResult");
        }
      }
      assertThat(exchange("GET", "/bucket/key?" + name, "")).as(name).doesNotEndWith("\r\nbytes");
    }
  }

  @ParameterizedTest
  @CsvSource({
    "PUT,annotation,NotImplemented",
    "GET,torrent=1,NotImplemented",
    "PUT,append&position=10,NotImplemented",
    "POST,restore,NotImplemented",
    "POST,other,MethodNotAllowed",
    "DELETE,acl,MethodNotAllowed",
    "PUT,Tagging,MethodNotAllowed",
    "PUT,partNumber=1,InvalidArgument",
    "PUT,partnumber=1&uploadid=1,InvalidArgument",
    "PUT,versionId=null,InvalidArgument",
    "PUT,partNumber=1&uploadId=,NoSuchUpload",
    "DELETE,versionid=0000000000000001,InvalidArgument",
    "DELETE,versionId=,InvalidArgument"
  })
  void requestForSomethingElseLeavesTheObject(String method, String query, String code)
      throws IOException {
    put("key", data(1, 10));
    assertThat(exchange(method, "/bucket/key?" + query, "")).contains("<Code>" + code + "</Code>");
    assertThat(get("key")).isEqualTo(data(1, 10));
  }

  @ParameterizedTest
  @CsvSource({
    "/?max-buckets=&bucket-region=&prefix=&continuation-token=,<Name>bucket<",
    "/bucket?max-keys=&prefix=&delimiter=&marker=&encoding-type=,<Key>key<",
    "/bucket?list-type=,<Marker>",
    "/bucket?list-type=1,<Marker>",
    "/bucket?list-type=2&max-keys=&continuation-token=&start-after=&fetch-owner=,<Key>key<",
    "/bucket?versions&max-keys=&key-marker=&version-id-marker=,<Key>key<",
    "/bucket?uploads&max-uploads=&key-marker=&upload-id-marker=,<MaxUploads>1000<",
    "/bucket/key?partNumber=,a/b",
    "/bucket/key?response-content-type=,a/b"
  })
  void emptyOptionCountsAsAbsent(String target, String expected) throws IOException {
    put("key", data(1, 10), r -> r.contentType("a/b"));
    assertThat(exchange("GET", target, "")).startsWith("HTTP/1.1 200").contains(expected);
  }

  @Test
  void emptyOptionInAHeaderCountsAsAbsent() throws IOException {
    assertThat(exchange("PUT", "/bucket/key", "bytes", "x-amz-sdk-checksum-algorithm", ""))
        .startsWith("HTTP/1.1 200");
    assertThat(
            exchange(
                "PUT",
                "/bucket/copy",
                "",
                "x-amz-copy-source",
                "bucket/key",
                "x-amz-metadata-directive",
                "",
                "x-amz-checksum-algorithm",
                ""))
        .startsWith("HTTP/1.1 200");
    assertThat(
            exchange(
                "POST",
                "/bucket/key?uploads",
                "",
                "x-amz-checksum-algorithm",
                "",
                "x-amz-checksum-type",
                ""))
        .startsWith("HTTP/1.1 200");
  }

  /** The SDK has each operation's URI in a constant of its request's marshaller. */
  private static Set<String> subresourcesOfTheSdk() throws ReflectiveOperationException {
    Set<String> names = new TreeSet<>();
    for (Method method : S3Client.class.getMethods()) {
      if (method.getParameterCount() > 0
          && S3Request.class.isAssignableFrom(method.getParameterTypes()[0])) {
        String request = method.getParameterTypes()[0].getName();
        Field binding =
            Class.forName(request.replace(".model.", ".transform.") + "Marshaller")
                .getDeclaredField("SDK_OPERATION_BINDING");
        binding.setAccessible(true);
        String uri = ((OperationInfo) binding.get(null)).requestUri();
        if (uri != null && uri.contains("?")) {
          names.add(uri.split("[?&=]", -1)[1]);
        }
      }
    }
    return names;
  }
}
