package io.onefold.gateway.s3.form;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.gateway.payload.BulkInputStream;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;

class MultipartFormReaderTest {
  private static final String BOUNDARY = "-b-b";
  private static final List<String> PIECES =
      List.of(
          "\r", "\n", "\r\n", "-", "--", "\r\n--", "\r\n---b", "\r\n---b-", "x", "\0", "\u00ff");

  private final Random random = new Random(1);

  @Test
  void contentThatResemblesTheBoundaryComesThroughHoweverItArrives() throws IOException {
    for (int round = 0; round < 20_000; round++) {
      StringBuilder content = new StringBuilder();
      random
          .ints(random.nextInt(8), 0, PIECES.size())
          .forEach(index -> content.append(PIECES.get(index)));
      MultipartFormReader reader = reader(form(content.toString()));

      assertThat(reader.nextPart()).contains(new MultipartFormReader.Part("file", "a b.txt"));
      assertThat(reader.readAllBytes()).isEqualTo(content.toString().getBytes(ISO_8859_1));
      assertThat(reader.nextPart()).isEmpty();
    }
  }

  @Test
  void formThatIsCutShortNeverEnds() {
    String form = form("content").stripTrailing();
    for (int length = 0; length < form.length(); length++) {
      MultipartFormReader reader = reader(form.substring(0, length));
      assertThatThrownBy(
              () -> {
                reader.nextPart();
                reader.nextPart();
              })
          .as("%d bytes", length)
          .hasMessageContaining("not complete");
    }
  }

  @Test
  void fileNamesKeepTheirQuotesAndBackslashes() throws IOException {
    Map<String, String> names =
        Map.of(
            "a\\\"b; name=c",
            "a\"b; name=c",
            "C:\\a\\",
            "C:\\a\\",
            "x".repeat(60_000),
            "x".repeat(60_000));
    for (Map.Entry<String, String> name : names.entrySet()) {
      assertThat(reader(form("").replace("a b.txt", name.getKey())).nextPart())
          .contains(new MultipartFormReader.Part("file", name.getValue()));
    }
  }

  @Test
  void whatSurroundsTheFileIsBounded() {
    assertThatThrownBy(
            reader("x".repeat(MultipartFormReader.MAX_BYTES_AROUND_FILE) + "\r\n" + form(""))
                ::nextPart)
        .hasMessageContaining("65536 bytes");
  }

  private static String form(String content) {
    return "--"
        + BOUNDARY
        + "\r\nContent-Disposition: form-data; name=\"file\"; filename=\"a b.txt\"\r\n\r\n"
        + content
        + "\r\n--"
        + BOUNDARY
        + "--\r\n";
  }

  private MultipartFormReader reader(String form) {
    InputStream whole = new ByteArrayInputStream(form.getBytes(ISO_8859_1));
    int mostAtOnce = 1 << random.nextInt(8);
    return new MultipartFormReader(
        new BulkInputStream() {
          @Override
          protected int readSome(byte[] into, int offset, int length) throws IOException {
            return whole.read(into, offset, Math.min(length, 1 + random.nextInt(mostAtOnce)));
          }
        },
        "multipart/form-data; boundary=" + BOUNDARY);
  }
}
