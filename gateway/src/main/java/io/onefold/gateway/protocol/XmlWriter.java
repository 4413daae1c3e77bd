package io.onefold.gateway.protocol;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Optional;

/** Builds the XML of a response. Values are always escaped. Not thread-safe. */
public final class XmlWriter {
  private static final String NAMESPACE = "http://s3.amazonaws.com/doc/2006-03-01/";

  private final StringBuilder text = new StringBuilder();
  private final Deque<String> unclosed = new ArrayDeque<>();
  private boolean hasControls;

  /** Starts a document in S3's namespace. */
  public static XmlWriter document(String root) {
    return new XmlWriter().open(root, " xmlns=\"" + NAMESPACE + "\"");
  }

  /** Whether every parser of XML 1.0 can read a character. */
  public static boolean isPortable(int c) {
    return isWritable(c) && !isControl(c);
  }

  /** Whether any version of XML has a way to write a character. */
  public static boolean isWritable(int c) {
    return c != 0 && c != 0xfffe && c != 0xffff;
  }

  /** Whether it is one of the control characters that XML 1.0 forbids. */
  static boolean isControl(int c) {
    return c < ' ' && c != '\t' && c != '\n' && c != '\r';
  }

  /** Whether a parser of either version of XML would refuse or change a character as it stands. */
  private static boolean needsReference(int c) {
    return c < ' ' || (c >= 0x7f && c <= 0x9f) || c == 0x2028 || !isWritable(c);
  }

  public XmlWriter open(String name) {
    return open(name, "");
  }

  /** Opens an element. The attributes are written as they are, and start with a space. */
  public XmlWriter open(String name, String attributes) {
    text.append('<').append(name).append(attributes).append('>');
    unclosed.push(name);
    return this;
  }

  public XmlWriter close() {
    text.append("</").append(unclosed.pop()).append('>');
    return this;
  }

  public XmlWriter add(String name, Object value) {
    return open(name).text(value.toString()).close();
  }

  public XmlWriter addIfPresent(String name, Optional<?> value) {
    return value.isPresent() ? add(name, value.get()) : this;
  }

  public XmlWriter text(String value) {
    for (int at = 0; at < value.length(); at++) {
      char c = value.charAt(at);
      switch (c) {
        case '<' -> text.append("&lt;");
        case '>' -> text.append("&gt;");
        case '&' -> text.append("&amp;");
        default -> {
          hasControls |= isControl(c);
          if (needsReference(c)) {
            text.append("&#x").append(Integer.toHexString(c)).append(';');
          } else {
            text.append(c);
          }
        }
      }
    }
    return this;
  }

  /** Closes what is open. A document with control characters is XML 1.1, which allows them. */
  public byte[] toBytes() {
    while (!unclosed.isEmpty()) {
      close();
    }
    // The JDK's parser, which the Java SDK uses, garbles text with a literal ] in XML 1.1.
    String content = hasControls ? text.toString().replace("]", "&#x5d;") : text.toString();
    return ("<?xml version=\""
            + (hasControls ? "1.1" : "1.0")
            + "\" encoding=\"UTF-8\"?>\n"
            + content)
        .getBytes(UTF_8);
  }
}
