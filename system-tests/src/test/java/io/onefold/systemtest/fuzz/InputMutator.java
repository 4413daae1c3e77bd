package io.onefold.systemtest.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.List;
import java.util.Random;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Makes a few edits to sound input. {@code -Dfuzz.rounds} multiplies the rounds, and {@code
 * -Dfuzz.seed} varies them.
 */
final class InputMutator {
  private static final List<String> TOKENS =
      List.of(
          "0",
          "-1",
          "2147483647",
          "2147483648",
          "9223372036854775807",
          "99999999999999999999",
          "7fffffff",
          "7fffffffffffffff",
          "1e9",
          "%",
          "%00",
          "%ff",
          "&",
          "=",
          ",",
          ";",
          ":",
          "-",
          "/",
          " ",
          "\"",
          "\t",
          "\r\n",
          "\n",
          "\0",
          "\u00ff",
          "<",
          ">",
          "<a>",
          "&#0;",
          "&x;",
          "<!DOCTYPE a [<!ENTITY x \"xx\">]>",
          "\u00ff\u00ff\u00ff\u00ff\7",
          "\u00ff\u00ff\u00ff\u00ff\u00ff\u00ff\u00ff\u00ff\u007f");
  private static final Pattern NUMBER = Pattern.compile("\\d+");

  private final Random random = new Random(Long.getLong("fuzz.seed", 1));

  static int rounds(int usual) {
    return usual * Integer.getInteger("fuzz.rounds", 1);
  }

  Random random() {
    return random;
  }

  byte[] damage(byte[] sound) {
    return damage(new String(sound, ISO_8859_1)).getBytes(ISO_8859_1);
  }

  /** Each character stands for a byte. */
  String damage(String sound) {
    StringBuilder text = new StringBuilder(sound);
    for (int edits = 1 + random.nextInt(2); edits > 0; edits--) {
      int at = random.nextInt(text.length() + 1);
      int end = Math.min(text.length(), at + random.nextInt(24));
      String token = TOKENS.get(random.nextInt(TOKENS.size()));
      Matcher number = NUMBER.matcher(text);
      switch (random.nextInt(8)) {
        case 0 -> text.delete(at, end);
        case 1 -> text.setLength(at);
        case 2 -> text.insert(at, text.substring(at, end).repeat(1 + random.nextInt(200)));
        case 3 -> text.replace(at, at + 1, String.valueOf((char) random.nextInt(256)));
        case 4, 5 -> text.insert(at, token);
        default -> {
          if (number.find(at)) {
            text.replace(number.start(), number.end(), token);
          }
        }
      }
    }
    return text.toString();
  }
}
