package io.onefold.gateway.protocol;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Decodes the bytes of an XML document according to its byte order mark and declaration. It
 * tolerates the wrong declarations that clients send, but never replaces a byte that it cannot
 * decode. Stateless.
 */
final class XmlCharsetDecoder {
  /** A declaration is looked for in this many bytes. */
  private static final int HEAD_BYTES = 1024;

  /** UTF-32 comes first, since the start of a document in UTF-32LE is also valid UTF-16LE. */
  private static final List<Charset> WIDE =
      List.of(Charset.forName("UTF-32BE"), Charset.forName("UTF-32LE"), UTF_16BE, UTF_16LE);

  private static final Pattern START = Pattern.compile("[\\x{FEFF}<\\s]");
  private static final Pattern DECLARATION = Pattern.compile("^\\x{FEFF}?\\s*(<\\?xml\\s[^>]*>)?");
  private static final Pattern ENCODING =
      Pattern.compile("\\s*<\\?xml[^>]*\\sencoding\\s*=\\s*[\"']([A-Za-z][\\w.-]*)[\"']");
  private static final Pattern VERSION_1_1 = Pattern.compile("\\sversion\\s*=\\s*[\"']1\\.1[\"']");
  private static final Pattern LINE_END_1_1 = Pattern.compile("\\r[\\n\\x85]?|[\\x85\\x{2028}]");

  private XmlCharsetDecoder() {}

  /** Returns what follows the declaration, with the line ends of XML 1.1 made line feeds. */
  static String decode(byte[] document) {
    Charset charset = charset(document);
    String text;
    try {
      text = charset.newDecoder().decode(ByteBuffer.wrap(document)).toString();
    } catch (CharacterCodingException e) {
      throw S3Error.MALFORMED_XML.because("the XML is not in " + charset.name());
    }
    Matcher declaration = DECLARATION.matcher(text);
    int end = declaration.lookingAt() ? declaration.end() : 0;
    String content = text.substring(end);
    return VERSION_1_1.matcher(text).region(0, end).find()
        ? LINE_END_1_1.matcher(content).replaceAll("\n")
        : content;
  }

  private static Charset charset(byte[] document) {
    for (Charset wide : WIDE) {
      // Two characters, since a decoder of UTF-32 drops the byte order mark.
      if (START.matcher(new String(document, 0, Math.min(document.length, 8), wide)).lookingAt()) {
        return wide;
      }
    }
    Matcher declared =
        ENCODING.matcher(
            new String(document, 0, Math.min(document.length, HEAD_BYTES), ISO_8859_1));
    if (!declared.lookingAt() || !Charset.isSupported(declared.group(1))) {
      return UTF_8;
    }
    // Some clients declare ASCII or UTF-16, and then send UTF-8.
    Charset charset = Charset.forName(declared.group(1));
    boolean fits = new String(document, 0, declared.end(), charset).equals(declared.group());
    return fits && !charset.equals(US_ASCII) ? charset : UTF_8;
  }
}
