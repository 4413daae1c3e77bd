package io.onefold.systemtest.s3;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import com.ctc.wstx.stax.WstxInputFactory;
import io.onefold.gateway.protocol.PercentEncoding;
import io.onefold.gateway.protocol.XmlElement;
import io.onefold.gateway.protocol.XmlWriter;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamConstants;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import software.amazon.awssdk.core.sync.RequestBody;

/**
 * Any key, tag or prefix, however XML spells it, comes out of every request and every answer as it
 * went in. Answers are read by Woodstox, and by the JDK's parser, which the Java SDK uses.
 */
class XmlRoundTripTest extends S3Fixture {
  /** A character takes at most three bytes of a key's 1,024. */
  private static final int MAX_KEY_LENGTH = 340;

  private static final int DOCUMENTS = Integer.getInteger("onefold.xml.documents", 300);
  private static final Comparator<String> KEY_ORDER =
      Comparator.comparing(key -> key.codePoints().toArray(), Arrays::compare);

  /** Odd seeds have control characters, which make an answer XML 1.1. */
  static IntStream seeds() {
    return IntStream.range(0, 6);
  }

  @Test
  void parserReadsEverySpelling() {
    for (int seed = 0; seed < DOCUMENTS; seed++) {
      Random random = new Random(seed);
      XmlSpelling xml = new XmlSpelling(random);
      List<String> keys = keys(random, seed, 100);
      String body =
          xml.document("A", keys.stream().map(key -> xml.leaf("Key", key)).toArray(String[]::new));
      assertThat(XmlElement.parse(body.getBytes(ISO_8859_1), "A").all("Key"))
          .as("seed %d", seed)
          .map(XmlElement::text)
          .isEqualTo(keys);
    }
  }

  @Test
  void writerIsReadBackByBothParsers() throws XMLStreamException {
    for (int seed = 0; seed < DOCUMENTS; seed++) {
      List<String> keys = keys(new Random(seed), seed, 100);
      XmlWriter xml = XmlWriter.document("A");
      keys.forEach(key -> xml.add("Key", key));
      assertThat(texts(xml.toBytes(), "Key")).as("seed %d", seed).isEqualTo(keys);
    }
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void batchDeletesExactlyTheKeysThatItNames(int seed) throws Exception {
    Random random = new Random(seed);
    List<String> keys = keys(random, seed, 1000);
    List<String> kept = keys.subList(0, 5);
    List<String> named = keys.subList(5, keys.size());
    kept.forEach(key -> put(key, new byte[0]));
    random.ints(10, 0, named.size()).forEach(n -> put(named.get(n), new byte[0]));
    XmlSpelling xml = new XmlSpelling(random);
    String[] objects =
        named.stream()
            .map(key -> xml.element("Object", xml.leaf("Key", key)))
            .toArray(String[]::new);
    // The widest encoding with the most markup would pass the limit on a body.
    for (int from = 0; from < objects.length; from += 200) {
      int to = Math.min(from + 200, objects.length);
      byte[] answer =
          ok(
              "POST",
              "/bucket?delete",
              xml.document("Delete", Arrays.copyOfRange(objects, from, to)));
      assertThat(texts(answer, "Key")).isEqualTo(named.subList(from, to));
    }
    assertThat(keys()).containsExactlyInAnyOrderElementsOf(kept);
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void tagsComeBack(int seed) throws Exception {
    Random random = new Random(seed);
    put("key", new byte[0]);
    for (String target : List.of("/bucket/key", "/bucket", "/created")) {
      XmlSpelling xml = new XmlSpelling(random);
      Map<String, String> tags = new TreeMap<>();
      while (tags.size() < 10) {
        tags.put(
            XmlSpelling.awkwardText(random, 128, seed % 2 == 1),
            XmlSpelling.awkwardText(random, 256, seed % 2 == 1));
      }
      String[] set =
          tags.entrySet().stream()
              .map(
                  tag ->
                      xml.element(
                          "Tag", xml.leaf("Key", tag.getKey()), xml.leaf("Value", tag.getValue())))
              .toArray(String[]::new);
      if (target.equals("/created")) {
        ok(
            "PUT",
            target,
            xml.document(
                "CreateBucketConfiguration",
                xml.leaf("LocationConstraint", "north-1"),
                xml.element("Tags", set)));
        assertThat(texts(ok("GET", target + "?location", ""), "LocationConstraint"))
            .containsExactly("north-1");
      } else {
        ok("PUT", target + "?tagging", xml.document("Tagging", xml.element("TagSet", set)));
      }
      byte[] answer = ok("GET", target + "?tagging", "");
      List<String> keys = texts(answer, "Key");
      assertThat(keys).containsExactlyInAnyOrderElementsOf(tags.keySet());
      assertThat(texts(answer, "Value")).isEqualTo(keys.stream().map(tags::get).toList());
    }
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void settingsAndUploadsTakeEverySpellingAndNameTheirKey(int seed) throws Exception {
    Random random = new Random(seed);
    XmlSpelling xml = new XmlSpelling(random);
    ok(
        "PUT",
        "/bucket?versioning",
        xml.document("VersioningConfiguration", xml.leaf("Status", "Enabled")));
    assertThat(texts(ok("GET", "/bucket?versioning", ""), "Status")).containsExactly("Enabled");
    String grant =
        xml.element(
            "Grant",
            xml.element("Grantee", xml.leaf("ID", "onefold")),
            xml.leaf("Permission", "FULL_CONTROL"));
    ok(
        "PUT",
        "/bucket?acl",
        xml.document("AccessControlPolicy", xml.element("AccessControlList", grant)));

    String key = keys(random, seed, 1).get(0);
    String path = "/bucket/" + PercentEncoding.encodePath(key);
    byte[] started = ok("POST", path + "?uploads", "");
    String upload = texts(started, "UploadId").get(0);
    String etag =
        s3.uploadPart(
                r -> r.bucket(BUCKET).key(key).uploadId(upload).partNumber(12),
                RequestBody.fromBytes(data(seed, 10)))
            .eTag();
    byte[] listed = ok("GET", path + "?uploadId=" + upload, "");
    String part = xml.element("Part", xml.leaf("PartNumber", "12"), xml.leaf("ETag", etag));
    byte[] completed =
        ok("POST", path + "?uploadId=" + upload, xml.document("CompleteMultipartUpload", part));
    for (byte[] answer : List.of(started, listed, completed)) {
      assertThat(texts(answer, "Key")).containsExactly(key);
    }
    assertThat(get(key)).isEqualTo(data(seed, 10));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void listingsShowKeysPrefixesAndMarkers(int seed) throws Exception {
    Random random = new Random(seed);
    String prefix = XmlSpelling.awkwardText(random, 30, seed % 2 == 1);
    String delimiter = "<delimiter]]>";
    List<String> keys =
        Stream.generate(() -> prefix + XmlSpelling.awkwardText(random, 250, seed % 2 == 1))
            .distinct()
            .limit(8)
            .sorted(KEY_ORDER)
            .toList();
    String folder = keys.get(1) + delimiter;
    for (String key : Stream.concat(keys.stream(), Stream.of(folder + "inside")).toList()) {
      put(key, new byte[0]);
      s3.createMultipartUpload(r -> r.bucket(BUCKET).key(key));
    }
    Map<String, String> markers =
        Map.of(
            "marker",
            "Marker",
            "list-type=2&start-after",
            "StartAfter",
            "versions&key-marker",
            "KeyMarker",
            "uploads&key-marker",
            "KeyMarker");
    for (Map.Entry<String, String> marker : markers.entrySet()) {
      String query =
          "%s=%s&prefix=%s&delimiter=%s"
              .formatted(
                  marker.getKey(),
                  PercentEncoding.encode(keys.get(0)),
                  PercentEncoding.encode(prefix),
                  PercentEncoding.encode(delimiter));
      byte[] answer = ok("GET", "/bucket?" + query, "");
      assertThat(texts(answer, "Key")).isEqualTo(keys.subList(1, keys.size()));
      assertThat(texts(answer, "Prefix")).containsExactly(prefix, folder);
      assertThat(texts(answer, "Delimiter")).containsExactly(delimiter);
      assertThat(texts(answer, marker.getValue())).containsExactly(keys.get(0));
    }
    assertThat(texts(ok("GET", "/bucket?max-keys=1", ""), "NextMarker"))
        .containsExactly(keys.get(0));
    for (String query : List.of("versions&max-keys=1", "uploads&max-uploads=1")) {
      assertThat(texts(ok("GET", "/bucket?" + query, ""), "NextKeyMarker"))
          .containsExactly(keys.get(0));
    }
    assertThat(texts(ok("GET", "/?prefix=" + PercentEncoding.encode(prefix), ""), "Prefix"))
        .containsExactly(prefix);
  }

  private static List<String> keys(Random random, int seed, int count) {
    return Stream.generate(() -> XmlSpelling.awkwardText(random, MAX_KEY_LENGTH, seed % 2 == 1))
        .distinct()
        .limit(count)
        .toList();
  }

  /** Returns the body of an answer, which must be a success. */
  private byte[] ok(String method, String target, String body) throws IOException {
    String answer = exchange(method, target, body);
    assertThat(answer).startsWith("HTTP/1.1 20");
    return answer.substring(answer.indexOf("\r\n\r\n") + 4).getBytes(ISO_8859_1);
  }

  /** The texts of the elements with a name, on which both parsers must agree. */
  private static List<String> texts(byte[] document, String name) throws XMLStreamException {
    List<String> texts = texts(new WstxInputFactory(), document, name);
    assertThat(texts(XMLInputFactory.newDefaultFactory(), document, name))
        .as("the JDK's parser")
        .isEqualTo(texts);
    return texts;
  }

  private static List<String> texts(XMLInputFactory parser, byte[] document, String name)
      throws XMLStreamException {
    List<String> texts = new ArrayList<>();
    XMLStreamReader reader = parser.createXMLStreamReader(new ByteArrayInputStream(document));
    while (reader.hasNext()) {
      if (reader.next() == XMLStreamConstants.START_ELEMENT && reader.getLocalName().equals(name)) {
        texts.add(reader.getElementText());
      }
    }
    return texts;
  }
}
