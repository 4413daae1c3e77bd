package io.onefold.gateway.protocol;

import com.ctc.wstx.api.WstxInputProperties;
import com.ctc.wstx.stax.WstxInputFactory;
import java.io.StringReader;
import java.util.ArrayList;
import java.util.List;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamConstants;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;
import org.codehaus.stax2.XMLInputFactory2;

/**
 * Reads the XML of one request with Woodstox, on one thread. Any fault is a {@code MalformedXML}.
 * The JDK's parser will not do: in XML 1.1 it garbles text with brackets.
 *
 * <p>A key may hold control characters, and clients put them into XML 1.0, which forbids them. So
 * every document is read as XML 1.1, which allows references to them. One that is written as it is
 * passes through the parser as a lone low surrogate, which no decoded text or reference can hold.
 * Unlike a reference, that also works inside CDATA.
 */
final class XmlParser {
  private static final int MAX_DEPTH = 8;
  private static final int MAX_ELEMENTS = 200_000;
  private static final int MAX_ATTRIBUTES = 100;
  private static final int MAX_CAUSE_LENGTH = 200;

  private final XMLStreamReader reader;
  private int elements;

  private XmlParser(XMLStreamReader reader) {
    this.reader = reader;
  }

  /** Returns the root element. */
  static XmlElement parse(byte[] document) {
    String text = "<?xml version=\"1.1\"?>" + escapeControls(XmlCharsetDecoder.decode(document));
    try {
      return new XmlParser(factory().createXMLStreamReader(new StringReader(text))).document();
    } catch (XMLStreamException e) {
      String cause = restoreControls(String.valueOf(e.getMessage()).split("\n", 2)[0]);
      throw S3Error.MALFORMED_XML.because(
          "the body is not well-formed XML: "
              + cause.substring(0, Math.min(cause.length(), MAX_CAUSE_LENGTH)));
    }
  }

  /** A new one for each document, since a factory keeps the names that it has read. */
  private static XMLInputFactory factory() {
    XMLInputFactory factory = new WstxInputFactory();
    factory.setProperty(XMLInputFactory.SUPPORT_DTD, false);
    factory.setProperty(XMLInputFactory.IS_SUPPORTING_EXTERNAL_ENTITIES, false);
    factory.setProperty(XMLInputFactory.IS_COALESCING, true);
    factory.setProperty(XMLInputFactory2.P_LAZY_PARSING, false);
    factory.setProperty(WstxInputProperties.P_MAX_ATTRIBUTES_PER_ELEMENT, MAX_ATTRIBUTES);
    return factory;
  }

  private XmlElement document() throws XMLStreamException {
    while (reader.next() != XMLStreamConstants.START_ELEMENT) {
      if (reader.getEventType() == XMLStreamConstants.DTD) {
        throw S3Error.MALFORMED_XML.because("a DOCTYPE and entities are not allowed");
      }
    }
    XmlElement root = element(1);
    while (reader.hasNext()) {
      reader.next();
    }
    return root;
  }

  private XmlElement element(int depth) throws XMLStreamException {
    if (depth > MAX_DEPTH) {
      throw S3Error.MALFORMED_XML.because("the XML is nested over " + MAX_DEPTH + " deep");
    } else if (++elements > MAX_ELEMENTS) {
      throw S3Error.MALFORMED_XML.because("the XML has over " + MAX_ELEMENTS + " elements");
    }
    String name = reader.getLocalName();
    StringBuilder text = new StringBuilder();
    List<XmlElement> children = new ArrayList<>();
    while (reader.next() != XMLStreamConstants.END_ELEMENT) {
      if (reader.isStartElement()) {
        children.add(element(depth + 1));
      } else if (reader.isCharacters()) {
        text.append(reader.getText());
      }
    }
    return new XmlElement(name, restoreControls(text.toString()), children);
  }

  private static String escapeControls(String text) {
    char[] chars = text.toCharArray();
    for (int at = 0; at < chars.length; at++) {
      if (XmlWriter.isControl(chars[at])) {
        chars[at] = (char) (Character.MIN_LOW_SURROGATE + chars[at]);
      }
    }
    return new String(chars);
  }

  private static String restoreControls(String text) {
    char[] chars = text.toCharArray();
    for (int at = 0; at < chars.length; at++) {
      if (Character.isLowSurrogate(chars[at])
          && (at == 0 || !Character.isHighSurrogate(chars[at - 1]))) {
        chars[at] = (char) (chars[at] - Character.MIN_LOW_SURROGATE);
      }
    }
    return new String(chars);
  }
}
