package io.onefold.loadgen.csv;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.PushbackInputStream;
import java.io.PushbackReader;
import java.io.Reader;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CodingErrorAction;
import java.util.HexFormat;

/** Turns a file's bytes into text, in the Unicode encoding that its first bytes show. */
final class UnicodeReaderFactory {
  /**
   * Replaces bytes that cannot be decoded. U+FFFF is a noncharacter, so real text does not use it.
   */
  static final String UNDECODABLE = Character.toString(0xFFFF);

  private UnicodeReaderFactory() {}

  static Reader open(InputStream file) throws IOException {
    PushbackInputStream bytes = new PushbackInputStream(file, 4);
    byte[] start = bytes.readNBytes(4);
    bytes.unread(start);
    CharsetDecoder decoder =
        charset(HexFormat.of().formatHex(start))
            .newDecoder()
            .onMalformedInput(CodingErrorAction.REPLACE)
            .replaceWith(UNDECODABLE);
    PushbackReader text = new PushbackReader(new InputStreamReader(bytes, decoder));
    int first = text.read();
    if (first >= 0 && first != 0xFEFF) {
      text.unread(first);
    }
    return text;
  }

  /** Detects the encoding from the byte-order mark, or from the zero byte of an ASCII character. */
  private static Charset charset(String start) {
    if (start.equals("fffe0000") || start.equals("0000feff")) {
      return Charset.forName("UTF-32");
    } else if (start.matches("(fffe|..00).*")) {
      return UTF_16LE;
    }
    return start.matches("(feff|00).*") ? UTF_16BE : UTF_8;
  }
}
