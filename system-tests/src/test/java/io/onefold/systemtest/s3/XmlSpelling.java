package io.onefold.systemtest.s3;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.nio.charset.Charset;
import java.nio.charset.CharsetEncoder;
import java.util.List;
import java.util.Map;
import java.util.Random;

/**
 * Writes one document, and chooses at random among the ways in which XML can say the same. It also
 * writes control characters where XML forbids them, as clients do. For one thread.
 */
final class XmlSpelling {
  private static final String NAMESPACE = "http://s3.amazonaws.com/doc/2006-03-01/";
  private static final List<String> FRAGMENTS =
      List.of(
          "a",
          "aaaaaaaaaaaaaaaa",
          "[a]",
          "[b]",
          "]",
          "]]",
          "]]>",
          "<",
          ">",
          "&",
          "&amp;",
          "&#1;",
          "\"",
          "'",
          " ",
          "\t",
          "\n",
          "\r",
          "\r\n",
          "\205",
          "\r\205",
          "\u2028",
          "\u2029",
          "\177",
          "\237",
          "é",
          "€",
          "\ufeff",
          "\ufffd",
          "😀",
          "\ud800\udc01",
          "/",
          "+",
          "%",
          "<!DOCTYPE",
          "<![CDATA[",
          "<!--",
          "-->",
          "<?xml ",
          "?>");
  private static final List<String> ENCODINGS =
      List.of(
          "UTF-8",
          "UTF-8",
          "UTF-8",
          "UTF-16",
          "UTF-16BE",
          "UTF-16LE",
          "UTF-32BE",
          "UTF-32LE",
          "ISO-8859-1",
          "windows-1252",
          "US-ASCII");
  private static final Map<Integer, String> ENTITIES =
      Map.of(
          (int) '<',
          "&lt;",
          (int) '>',
          "&gt;",
          (int) '&',
          "&amp;",
          (int) '"',
          "&quot;",
          (int) '\'',
          "&apos;");

  private final Random random;
  private final boolean version11;
  private final Charset charset;
  private final CharsetEncoder encoder;
  private final String prefix;

  /** One in this many characters changes the way in which the text is written. */
  private final int changeEvery;

  XmlSpelling(Random random) {
    this.random = random;
    version11 = random.nextBoolean();
    charset = Charset.forName(pick(ENCODINGS));
    encoder = charset.newEncoder();
    prefix = pick(List.of("", "", "s3:"));
    changeEvery = pick(List.of(2, 10, 1000));
  }

  /**
   * Text of at least one character and at most {@code maxLength}, full of what XML treats apart.
   */
  static String awkwardText(Random random, int maxLength, boolean withControls) {
    StringBuilder text = new StringBuilder();
    int length = 1 + random.nextInt(maxLength);
    while (text.length() < length) {
      String next =
          switch (random.nextInt(20)) {
            case 0 -> Character.toString(withControls ? 1 + random.nextInt(31) : 'c');
            case 1 -> Character.toString(0x20 + random.nextInt(0xd800 - 0x20));
            case 2 -> Character.toString(0x10000 + random.nextInt(0x100000));
            default -> FRAGMENTS.get(random.nextInt(FRAGMENTS.size()));
          };
      if (text.length() + next.length() <= maxLength) {
        text.append(next);
      }
    }
    return text.toString();
  }

  /** The whole body, a character for each byte. Its content starts at a random offset. */
  String document(String root, String... children) {
    boolean utf8 = charset.name().equals("UTF-8");
    boolean marked = charset.name().matches("UTF-(8|\\d+.E)") && random.nextBoolean();
    String declaration =
        utf8 && !version11 && random.nextBoolean()
            ? ""
            : pick(List.of(
                    "<?xml version=\"%s\" encoding=\"%s\"?>",
                    "<?xml\nversion = '%s'\tencoding = '%s' standalone='yes' ?>\n"))
                .formatted(version11 ? "1.1" : "1.0", charset.name());
    String text =
        (marked ? "\ufeff" : "")
            + declaration
            + filler()
            + "<%s%s xmlns%s='%s'>"
                .formatted(prefix, root, prefix.isEmpty() ? "" : ":s3", NAMESPACE)
            + " ".repeat(random.nextInt(17_000))
            + String.join("", children)
            + "</"
            + prefix
            + root
            + ">"
            + filler();
    return new String(text.getBytes(charset), ISO_8859_1);
  }

  String element(String name, String... children) {
    return "<"
        + prefix
        + name
        + ">"
        + filler()
        + String.join(filler(), children)
        + "</"
        + prefix
        + name
        + ">";
  }

  String leaf(String name, String value) {
    StringBuilder text = new StringBuilder("<" + prefix + name + ">");
    boolean inCdata = false;
    for (int c : value.codePoints().toArray()) {
      boolean change = random.nextInt(changeEvery) == 0;
      boolean literal = mayBeLiteral(c) && !(c == '>' && text.charAt(text.length() - 1) == ']');
      if (inCdata && (change || !literal)) {
        text.append("]]>");
        inCdata = false;
      }
      if (!inCdata && literal && random.nextInt(Math.min(changeEvery, 30)) == 0) {
        text.append("<![CDATA[");
        inCdata = true;
      } else if (!inCdata && random.nextInt(changeEvery) == 0) {
        text.append(markup());
      }
      if (!inCdata && (change || !literal || c == '<' || c == '&')) {
        text.append(reference(c));
      } else if (c == '\n') {
        text.append(lineEnd(text.charAt(text.length() - 1) == '\r'));
      } else {
        text.appendCodePoint(c);
      }
    }
    return text + (inCdata ? "]]>" : "") + "</" + prefix + name + ">";
  }

  private boolean mayBeLiteral(int c) {
    return c != '\r'
        && !(version11 && (c == 0x85 || c == 0x2028))
        && encoder.canEncode(Character.toString(c));
  }

  private String reference(int c) {
    return ENTITIES.containsKey(c) && random.nextBoolean()
        ? ENTITIES.get(c)
        : pick(List.of("&#%d;", "&#x%x;", "&#x%08X;")).formatted(c);
  }

  /** After a carriage return, a line feed or a NEL would be part of the same line end. */
  private String lineEnd(boolean afterReturn) {
    List<String> ends =
        version11
            ? List.of("\n", "\r", "\r\n", "\205", "\r\205", "\u2028")
            : List.of("\n", "\r", "\r\n");
    return pick(
        ends.stream()
            .filter(end -> encoder.canEncode(end) && !(afterReturn && end.matches("[\n\205]")))
            .toList());
  }

  private String markup() {
    return pick(List.of("<!-- <!DOCTYPE ]]> & -->", "<!---->", "<?pi <a> ]]> ?>"));
  }

  private String filler() {
    return random.nextInt(changeEvery) == 0 ? markup() + lineEnd(false) + "  " : "";
  }

  private <T> T pick(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
