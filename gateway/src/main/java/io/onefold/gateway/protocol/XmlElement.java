package io.onefold.gateway.protocol;

import java.util.List;
import java.util.Optional;

/**
 * An element of the XML in a request, without its namespace and attributes.
 *
 * @param characters all that stands outside its children
 */
public record XmlElement(String name, String characters, List<XmlElement> children) {
  /** Reads a document with the given root. It may not declare a type, nor entities. */
  public static XmlElement parse(byte[] document, String root) {
    XmlElement element = XmlParser.parse(document);
    if (!element.name.equals(root)) {
      throw S3Error.MALFORMED_XML.because("the body must be a <" + root + ">");
    }
    return element;
  }

  /** Refuses an element with children, since the text around them could pass for another key. */
  public String text() {
    if (!children.isEmpty()) {
      throw S3Error.MALFORMED_XML.because("<" + name + "> must hold only text");
    }
    return characters;
  }

  /** Reads the text as a whole number. One that is out of range throws {@code outOfRange}. */
  public long number(long min, long max, S3Error outOfRange) {
    String digits = text().strip();
    if (!digits.matches("-?[0-9]{1,18}")) {
      throw S3Error.MALFORMED_XML.because(
          "<" + name + "> must hold a whole number of up to 18 digits");
    }
    long number = Long.parseLong(digits);
    if (number < min || number > max) {
      throw outOfRange.because("<" + name + "> is from " + min + " to " + max);
    }
    return number;
  }

  public List<XmlElement> all(String child) {
    return children.stream().filter(element -> element.name.equals(child)).toList();
  }

  /** A child that may appear once. */
  public Optional<XmlElement> find(String child) {
    List<XmlElement> found = all(child);
    if (found.size() > 1) {
      throw S3Error.MALFORMED_XML.because("<" + name + "> has more than one <" + child + ">");
    }
    return found.stream().findFirst();
  }

  public XmlElement require(String child) {
    return find(child)
        .orElseThrow(() -> S3Error.MALFORMED_XML.because("<" + name + "> lacks <" + child + ">"));
  }

  /**
   * Refuses any other child, and any text, so that a misspelt setting is not taken for an absent
   * one.
   */
  public XmlElement allowOnly(String... names) {
    if (!characters.isBlank()
        || !children.stream().map(XmlElement::name).allMatch(List.of(names)::contains)) {
      throw S3Error.MALFORMED_XML.because(
          "<" + name + "> may hold only " + String.join(", ", names));
    }
    return this;
  }

  public Optional<String> textOf(String child) {
    return find(child).map(XmlElement::text);
  }
}
