package io.onefold.gateway.s3;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.lifecycle.LifecycleRule;
import io.onefold.gateway.auth.RootCredentials;
import io.onefold.gateway.auth.S3Authenticator;
import io.onefold.gateway.payload.RequestPayload;
import io.onefold.gateway.protocol.PercentEncoding;
import io.onefold.gateway.protocol.S3Dates;
import io.onefold.gateway.protocol.S3Exception;
import io.onefold.gateway.protocol.S3Request;
import io.onefold.gateway.protocol.XmlElement;
import io.onefold.gateway.s3.access.BucketPolicy;
import io.onefold.gateway.s3.cors.BucketCors;
import io.onefold.gateway.s3.form.UploadForm;
import io.onefold.gateway.s3.lifecycle.LifecycleXmlParser;
import io.onefold.gateway.s3.lifecycle.LifecycleXmlWriter;
import io.onefold.gateway.s3.lock.ObjectLockXmlParser;
import io.onefold.gateway.s3.read.RangeHeaders;
import io.onefold.gateway.s3.request.CannedAclGrantMapper;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Clock;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import org.junit.jupiter.api.Test;

/**
 * Damaged input gets one of S3's errors for a client's fault, or is read; nothing else may happen.
 */
class ParserFuzzTest {
  private static final String ALPHABET = "0919afAF%&=;,/:-+ <>\"'#?!x[]\r\n\0\u0085\u00ff";
  private static final String SIGNED =
      "X-Amz-Algorithm=AWS4-HMAC-SHA256&X-Amz-Credential=id%2F19700101%2Fr%2Fs3%2Faws4_request&X-Amz-Date=19700101T000000Z&X-Amz-Expires=60&X-Amz-SignedHeaders=host&X-Amz-Signature=00";

  private final S3Authenticator authenticator =
      new S3Authenticator(
          Optional.of(new RootCredentials("id", "secret")),
          id -> Optional.empty(),
          Clock.fixed(Instant.EPOCH, ZoneOffset.UTC));

  @Test
  void presignedUrls() {
    fuzz(
        "/bucket/a%20b?" + SIGNED,
        text -> {
          String[] sides = (text + "?").split("\\?", -1);
          authenticator.authenticate(
              S3Request.parse("GET", sides[0], sides[1], Map.of("host", "h"), Optional.empty()));
        });
  }

  @Test
  void authorizationHeaders() {
    fuzz(
        "19700101T000000Z|AWS4-HMAC-SHA256 Credential=id/19700101/r/s3/aws4_request, SignedHeaders=host;x-amz-date, Signature=00",
        text -> {
          String[] sides = (text + "|").split("\\|", -1);
          authenticator.authenticate(
              request(Map.of("host", "h", "x-amz-date", sides[0], "authorization", sides[1])));
        });
  }

  @Test
  void ranges() {
    fuzz(
        "bytes=100-9223372036854775807",
        text ->
            assertThat(RangeHeaders.ofCopy(text))
                .matches(range -> range.first() >= 0 && range.first() <= range.last()));
  }

  @Test
  void xml() {
    fuzz(
        "<?xml version=\"1.0\"?><Delete xmlns=\"s3\"><!-- c --><Object><Key>a&amp;&#x31;<![CDATA[<]]></Key></Object></Delete>",
        text ->
            assertThat(XmlElement.parse(text.getBytes(UTF_8), "Delete").name())
                .isEqualTo("Delete"));
  }

  @Test
  void lifecycleRulesAreRefusedOrReadBackTheSame() {
    fuzz(
"""
<LifecycleConfiguration><Rule><ID>old logs</ID><Status>Enabled</Status><Filter><And><Prefix>logs/2030</Prefix>\
<Tag><Key>kind</Key><Value>debug</Value></Tag><ObjectSizeLessThan>10000</ObjectSizeLessThan></And></Filter>\
<Expiration><Date>2030-01-01T00:00:00Z</Date></Expiration><NoncurrentVersionExpiration>\
<NoncurrentDays>30</NoncurrentDays></NoncurrentVersionExpiration></Rule></LifecycleConfiguration>""",
        text -> {
          List<LifecycleRule> rules = lifecycleRules(text.getBytes(UTF_8));
          assertThat(lifecycleRules(LifecycleXmlWriter.write(rules).toBytes())).isEqualTo(rules);
          assertThat(rules.get(0).filter().tags()).as(text).hasSize(1);
        });
  }

  private static List<LifecycleRule> lifecycleRules(byte[] xml) {
    return LifecycleXmlParser.parse(XmlElement.parse(xml, LifecycleXmlParser.ROOT));
  }

  @Test
  void objectLock() {
    fuzz(
        "<Retention><Mode>COMPLIANCE</Mode><RetainUntilDate>2030-01-01T10:00:00.123456+01:00</RetainUntilDate></Retention>",
        text ->
            ObjectLockXmlParser.retention(XmlElement.parse(text.getBytes(UTF_8), "Retention"))
                .ifPresent(
                    retention ->
                        assertThat(S3Dates.parseIso(S3Dates.iso(retention.untilMillis())))
                            .contains(retention.untilMillis())));
    fuzz(
        "<C><ObjectLockEnabled>Enabled</ObjectLockEnabled><Rule><DefaultRetention><Mode>GOVERNANCE</Mode><Years>10</Years></DefaultRetention></Rule></C>",
        text ->
            ObjectLockXmlParser.configuration(XmlElement.parse(text.getBytes(UTF_8), "C"))
                .defaultRetention()
                .ifPresent(retention -> assertThat(retention.period()).isBetween(1, 100)));
  }

  @Test
  void chunkedBodiesGiveTheRightBytesOrFail() {
    S3Request request =
        request(
            Map.of(
                "x-amz-content-sha256",
                "STREAMING-UNSIGNED-PAYLOAD-TRAILER",
                "x-amz-trailer",
                "x-amz-checksum-crc32"));
    fuzz(
        "4\r\n1234\r\n5\r\n56789\r\n0\r\nx-amz-checksum-crc32:y/Q5Jg==\r\n\r\n",
        text -> {
          RequestPayload payload =
              new RequestPayload(
                  request, new ByteArrayInputStream(text.getBytes(UTF_8)), Optional.empty());
          assertThat(payload.open(Optional.empty()).readAllBytes())
              .asString(UTF_8)
              .isEqualTo("123456789");
        });
  }

  @Test
  void signaturesOfVersion2() {
    fuzz(
        "AWSAccessKeyId=id&Expires=60&Signature=AA%3D&versionId=1&x-amz-acl=private",
        text ->
            authenticator.authenticate(
                S3Request.parse("GET", "/bucket/a%20b", text, Map.of(), Optional.empty())));
    fuzz(
        "Thu, 01 Jan 1970 00:00:00 GMT|AWS id:AA=",
        text -> {
          String[] sides = (text + "|").split("\\|", -1);
          authenticator.authenticate(request(Map.of("date", sides[0], "authorization", sides[1])));
        });
  }

  @Test
  void bucketPolicies() {
    fuzz(
        """
      {"Version":"2012-10-17","Statement":[{"Effect":"Allow","Principal":{"AWS":["*","arn:aws:iam::1:user/K"]},
      "Action":"s3:Get*","Resource":"arn:aws:s3:::bucket/${aws:username}/?*","Condition":{
      "IpAddress":{"aws:SourceIp":["10.1.2.0/24","2001:db8::1/64"]},"NumericLessThanIfExists":{"s3:max-keys":1.5},
      "DateLessThan":{"aws:CurrentTime":"2030-01-01T00:00:00Z"},"ForAnyValue:StringLike":{"s3:ExistingObjectTag/a":"b"}}}]}
      """,
        text -> BucketPolicy.parse("bucket", text.getBytes(ISO_8859_1)));
  }

  @Test
  void corsRules() {
    fuzz(
        "<C><CORSRule><AllowedOrigin>https://*.a</AllowedOrigin><AllowedMethod>GET</AllowedMethod><AllowedHeader>x-*</AllowedHeader><MaxAgeSeconds>1</MaxAgeSeconds></CORSRule></C>",
        text ->
            assertThat(BucketCors.parse(XmlElement.parse(text.getBytes(UTF_8), "C")))
                .noneMatch(rule -> rule.allows("https://a", "PUT", List.of("x-a"))));
  }

  @Test
  void grants() {
    fuzz(
        "uri=\"http://acs.amazonaws.com/groups/global/AllUsers\", id=onefold",
        text -> CannedAclGrantMapper.inHeaders(request(Map.of("x-amz-grant-read", text))));
  }

  @Test
  void forms() {
    fuzz(
        "multipart/form-data; boundary=\"b\"|"
            + form(
                "key",
                "a/${filename}",
                "tagging",
                "<Tagging><TagSet/></Tagging>",
                "x-amz-meta-a",
                "b"),
        text -> {
          String[] sides = (text + "|").split("\\|", -1);
          readForm(sides[0], sides[1]);
        });
  }

  @Test
  void policiesOfForms() {
    fuzz(
        """
      {"expiration":"2030-01-01T00:00:00.000Z","conditions":[{"bucket":"bucket"},["starts-with","$key","a"],["content-length-range",1,"99"]]}
      """,
        text ->
            readForm(
                "multipart/form-data; boundary=b",
                form(
                    "key",
                    "a",
                    "policy",
                    Base64.getEncoder().encodeToString(text.getBytes(ISO_8859_1)))));
  }

  @Test
  void signaturesOfForms() {
    fuzz(
        "policy=e30&x-amz-algorithm=AWS4-HMAC-SHA256&x-amz-credential=id/19700101/r/s3/aws4_request&x-amz-date=19700101T000000Z&x-amz-signature=00",
        text -> {
          Map<String, String> fields = new HashMap<>();
          PercentEncoding.decodeQuery(text)
              .forEach(pair -> fields.put(pair.getKey(), pair.getValue()));
          assertThat(authenticator.authenticateForm(fields).requester().isAnonymous()).isTrue();
        });
  }

  private static String form(String... fields) {
    StringBuilder form = new StringBuilder();
    for (int i = 0; i < fields.length; i += 2) {
      form.append(
          "--b\r\nContent-Disposition: form-data; name=\"%s\"\r\n\r\n%s\r\n"
              .formatted(fields[i], fields[i + 1]));
    }
    return form
        + "--b\r\nContent-Disposition: form-data; name=\"file\"; filename=\"f\"\r\n\r\ndata\r\n--b--\r\n";
  }

  private static void readForm(String contentType, String body) throws IOException {
    UploadForm form =
        UploadForm.read(
            request(Map.of("content-type", contentType)),
            new ByteArrayInputStream(body.getBytes(ISO_8859_1)));
    assertThat(form.asRequest().name().key()).isNotEmpty();
    form.checkPolicyAndOpenFile(Instant.EPOCH).transferTo(OutputStream.nullOutputStream());
  }

  private interface Parser {
    void parse(String text) throws IOException;
  }

  private static S3Request request(Map<String, String> headers) {
    return S3Request.parse("PUT", "/bucket/key", "", headers, Optional.empty());
  }

  private static void fuzz(String valid, Parser parser) {
    Random random = new Random(1);
    int refused = 0;
    for (int round = 0; round < 3000; round++) {
      String text = damage(valid, random);
      try {
        parser.parse(text);
      } catch (S3Exception e) {
        assertThat(e.error().status()).as(text).isNotEqualTo(500);
        refused++;
      } catch (IOException | RuntimeException e) {
        throw new AssertionError(text, e);
      }
    }
    assertThat(refused).isPositive();
  }

  private static String damage(String valid, Random random) {
    StringBuilder text = new StringBuilder(valid);
    for (int edits = 1 + random.nextInt(3); edits > 0; edits--) {
      int at = random.nextInt(text.length() + 1);
      String inserted = String.valueOf(ALPHABET.charAt(random.nextInt(ALPHABET.length())));
      text.replace(
          at,
          at + (random.nextInt(10) == 0 ? random.nextInt(100) : random.nextInt(2)),
          inserted.repeat(random.nextInt(10) == 0 ? 30 : random.nextInt(2)));
    }
    return text.toString();
  }
}
