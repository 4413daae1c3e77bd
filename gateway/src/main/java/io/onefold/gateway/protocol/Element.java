package io.onefold.gateway.protocol;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.StringReader;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamConstants;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;

/** An element of the XML in a request, without its namespace and attributes. */
public record Element(String name, String text, List<Element> children) {
  private static final int MAX_DEPTH = 8;
  private static final int MAX_TAGS = 200_000;
  private static final Pattern DECLARATION = Pattern.compile("^\\x{FEFF}?\\s*(<\\?xml\\s[^>]*>)?");

  /** Reads a document in UTF-8 with the given root. It may not declare a type, nor entities. */
  public static Element parse(byte[] document, String root) {
    XMLInputFactory factory = XMLInputFactory.newDefaultFactory();
    factory.setProperty(XMLInputFactory.SUPPORT_DTD, false);
    factory.setProperty(XMLInputFactory.IS_SUPPORTING_EXTERNAL_ENTITIES, false);
    try {
      XMLStreamReader reader = factory.createXMLStreamReader(new StringReader(prepare(document)));
      reader.nextTag();
      Element element = read(reader, 1);
      while (reader.hasNext()) {
        reader.next();
      }
      if (!element.name.equals(root)) {
        throw S3Error.MALFORMED_XML.because("the body must be a <" + root + ">");
      }
      return element;
    } catch (XMLStreamException | CharacterCodingException e) {
      throw S3Error.MALFORMED_XML.because("the body is not well-formed XML in UTF-8");
    }
  }

  /**
   * Clients put keys with control characters into XML 1.0, which forbids them: this makes it 1.1.
   */
  private static String prepare(byte[] document) throws CharacterCodingException {
    String text =
        DECLARATION.matcher(UTF_8.newDecoder().decode(ByteBuffer.wrap(document))).replaceFirst("");
    if (text.contains("<!DOCTYPE")) {
      throw S3Error.MALFORMED_XML.because("a DOCTYPE and entities are not allowed");
    } else if (text.chars().filter(c -> c == '<').count() > MAX_TAGS) {
      throw S3Error.MALFORMED_XML.because("the XML has over " + MAX_TAGS + " tags");
    }
    StringBuilder prepared = new StringBuilder("<?xml version=\"1.1\"?>");
    for (int at = 0; at < text.length(); at++) {
      char c = text.charAt(at);
      if (Xml.needsReference(c)) {
        prepared.append("&#").append((int) c).append(';');
      } else {
        prepared.append(c);
      }
    }
    return prepared.toString();
  }

  private static Element read(XMLStreamReader reader, int depth) throws XMLStreamException {
    if (depth > MAX_DEPTH) {
      throw S3Error.MALFORMED_XML.because("the XML is nested over " + MAX_DEPTH + " deep");
    }
    String name = reader.getLocalName();
    StringBuilder text = new StringBuilder();
    List<Element> children = new ArrayList<>();
    while (reader.next() != XMLStreamConstants.END_ELEMENT) {
      if (reader.isStartElement()) {
        children.add(read(reader, depth + 1));
      } else if (reader.isCharacters()) {
        text.append(reader.getText());
      }
    }
    return new Element(name, text.toString(), children);
  }

  public List<Element> all(String child) {
    return children.stream().filter(element -> element.name.equals(child)).toList();
  }

  /** A child that may appear once. */
  public Optional<Element> find(String child) {
    List<Element> found = all(child);
    if (found.size() > 1) {
      throw S3Error.MALFORMED_XML.because("<" + name + "> has more than one <" + child + ">");
    }
    return found.stream().findFirst();
  }

  public Element require(String child) {
    return find(child)
        .orElseThrow(() -> S3Error.MALFORMED_XML.because("<" + name + "> lacks <" + child + ">"));
  }

  public Optional<String> textOf(String child) {
    return find(child).map(Element::text);
  }
}
