package io.onefold.gateway.s3;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.lifecycle.LifecycleRule;
import io.onefold.gateway.auth.RootCredentials;
import io.onefold.gateway.auth.S3Authenticator;
import io.onefold.gateway.payload.RequestPayload;
import io.onefold.gateway.protocol.S3Dates;
import io.onefold.gateway.protocol.S3Exception;
import io.onefold.gateway.protocol.S3Request;
import io.onefold.gateway.protocol.XmlElement;
import io.onefold.gateway.s3.lifecycle.LifecycleXmlParser;
import io.onefold.gateway.s3.lifecycle.LifecycleXmlWriter;
import io.onefold.gateway.s3.lock.LockXml;
import io.onefold.gateway.s3.read.RangeHeaders;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.time.Clock;
import java.time.Instant;
import java.time.ZoneOffset;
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
            LockXml.retention(XmlElement.parse(text.getBytes(UTF_8), "Retention"))
                .ifPresent(
                    retention ->
                        assertThat(S3Dates.parseIso(S3Dates.iso(retention.untilMillis())))
                            .contains(retention.untilMillis())));
    fuzz(
        "<C><ObjectLockEnabled>Enabled</ObjectLockEnabled><Rule><DefaultRetention><Mode>GOVERNANCE</Mode><Years>10</Years></DefaultRetention></Rule></C>",
        text ->
            LockXml.configuration(XmlElement.parse(text.getBytes(UTF_8), "C"))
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
