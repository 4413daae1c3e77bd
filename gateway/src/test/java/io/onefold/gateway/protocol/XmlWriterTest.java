package io.onefold.gateway.protocol;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.CharRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class XmlWriterTest {
  @Property(seed = "1", tries = 300)
  void textComesBackAsItWasWritten(
      @ForAll @CharRange(from = 1, to = 0xff) @CharRange(from = 0x2028, to = 0x2029) String text) {
    assertThat(XmlElement.parse(XmlWriter.document("A").add("B", text).toBytes(), "A").textOf("B"))
        .contains(text);
  }

  @Test
  void longDocumentWithCharactersBeyondTheBmpIsReadExactly() {
    List<String> keys =
        IntStream.range(0, 1000).mapToObj(n -> "]]😀é&\r".repeat(n % 70) + n).toList();
    XmlWriter xml = XmlWriter.document("A");
    keys.forEach(key -> xml.add("B", key));
    assertThat(XmlElement.parse(xml.toBytes(), "A").all("B")).map(XmlElement::text).isEqualTo(keys);
  }

  /** The offsets put each character at the end of a parser's buffer of up to 8,192 characters. */
  @Test
  void textIsReadExactlyAtEveryOffset() {
    String spelt = "[a][b]<![CDATA[]]]]]>>\r\n&#x1f600;😀&amp;<![CDATA[\1]\r\n]]>]]&gt;<!---->\r";
    for (int offset = 0; offset < 8200; offset++) {
      String padding = "a".repeat(offset);
      assertThat(parse("<A>" + padding + spelt + "</A>").text())
          .as("offset %d", offset)
          .isEqualTo(padding + "[a][b]]]]>\n😀😀&\1]\n]]>\n");
    }
  }

  @Test
  void rawControlCharactersAreKept() {
    assertThat(parse("<?xml version=\"1.0\"?><A>\1\u0085</A>").text()).isEqualTo("\1\u0085");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        " \n<?xml version='1.0'?>",
        "\ufeff<?xml version='1.0' encoding='ISO-8859-1'?>",
        "<?xml version='1.0' encoding='utf-16'?>",
        "<?xml version='1.0' encoding='us-ascii'?>",
        "<?xml version='1.0' encoding=''?>",
        "<?xml encoding='UTF-8'?>"
      })
  void utf8WithACarelessDeclarationIsRead(String declaration) {
    assertThat(parse(declaration + "<A>é</A>").text()).isEqualTo("é");
  }

  @Test
  void bytesThatAreNotInTheEncodingAreRefused() {
    assertThatThrownBy(() -> XmlElement.parse("<A>é</A>".getBytes(ISO_8859_1), "A"))
        .hasMessageContaining("not in UTF-8");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "<!DOCTYPE A [<!ENTITY e 'x'>]><A>&e;</A>",
        "<!DOCTYPE A><A/>",
        "<A>&e;</A>",
        "<A>&#xdc01;</A>",
        "",
        "<A>",
        "<A/><A/>",
        "<B/>"
      })
  void entitiesAndBrokenDocumentsAreRefused(String document) {
    assertThatThrownBy(() -> parse(document))
        .isInstanceOfSatisfying(
            S3Exception.class, e -> assertThat(e.error()).isEqualTo(S3Error.MALFORMED_XML));
  }

  @Test
  void depthAndCountAreLimited() {
    assertThatThrownBy(() -> parse("<A>".repeat(50_000) + "</A>".repeat(50_000)))
        .hasMessageContaining("nested");
    assertThatThrownBy(() -> parse("<A>" + "<B/>".repeat(300_000) + "</A>"))
        .hasMessageContaining("elements");
    String prefixes =
        IntStream.range(0, 1000).mapToObj(" xmlns:p%d='u'"::formatted).collect(joining());
    assertThatThrownBy(() -> parse("<A" + prefixes + "/>")).hasMessageContaining("limit");
  }

  private static XmlElement parse(String document) {
    return XmlElement.parse(document.getBytes(UTF_8), "A");
  }
}
