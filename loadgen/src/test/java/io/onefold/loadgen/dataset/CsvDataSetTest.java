package io.onefold.loadgen.dataset;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.core.block.Fingerprint;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class CsvDataSetTest {
  private static final String PLAIN =
      "\"a, b\",0a1b,5000,644,00ff,abc\nžluť,0c2d,4096,600,00ff\nnothing,0,0,644\n";

  @TempDir Path folder;

  private List<String> read(byte[] content) throws IOException {
    List<String> rows = new ArrayList<>();
    new CsvDataSet(Files.write(folder.resolve("data.csv"), content))
        .forEach(
            object ->
                rows.add(
                    object.name()
                        + " "
                        + object.size()
                        + " "
                        + Fingerprint.sha256(bytes(object, 0))));
    return rows;
  }

  private List<String> read(String text) throws IOException {
    return read(text.getBytes(UTF_8));
  }

  private static byte[] bytes(DataSetObject object, long from) {
    try (InputStream in = object.open(from)) {
      return in.readAllBytes();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static Stream<String> spellings() {
    return Stream.of(
        Character.toString(0xFEFF) + PLAIN,
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace("\n", ",,,\n\n,,\n"),
        "My files, December\nName,Hash,Size,Permissions,Blocks\n" + PLAIN,
        PLAIN.replace("00ff", "FF").replace("abc", " 0ABC "),
        PLAIN.replace("5000", "\"5,000\"").replace("4096", "4 096"),
        "sep=;\na, b;a1b;5.000;644;ff;abc\nžluť;c2d;4096;600;ff\nnothing;0;0;644");
  }

  @ParameterizedTest
  @MethodSource("spellings")
  void readsTheSameHoweverItIsSpelled(String text) throws IOException {
    assertThat(read(text)).hasSize(3).isEqualTo(read(PLAIN));
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-16", "UTF-16LE", "UTF-16BE", "x-UTF-16LE-BOM", "X-UTF-32LE-BOM"})
  void readsEachUnicodeEncoding(String charset) throws IOException {
    assertThat(read(PLAIN.getBytes(Charset.forName(charset)))).isEqualTo(read(PLAIN));
  }

  @Test
  void refusesToGuessACodePage() {
    assertThatThrownBy(() -> read(PLAIN.getBytes(Charset.forName("windows-1250"))))
        .hasMessageContaining("line 2: the text is not UTF-8");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          x,1,8192,644,1          | needs 2 block hashes
          x,1,10,644,1.23E+31     | a spreadsheet has rounded it
          x,1,1.000,644,1         | may be a fraction or thousands
          x,1,-1,644              | is not a whole number
          x,y,1,10,644,1          | 'y' in column 2 is not hexadecimal
          "x,1,10,644,1           | quote
          """)
  void namesTheLineAndTheCause(String row, String cause) {
    assertThatThrownBy(() -> read(PLAIN + row))
        .hasMessageContaining("line 4: ")
        .hasMessageContaining(cause);
  }

  @Test
  void aBrokenFirstRowIsNotTakenForATitle() {
    assertThatThrownBy(() -> read("x," + "ab".repeat(16) + ",big,644,1\n" + PLAIN))
        .hasMessageContaining("line 1: the size 'big'");
  }

  @Test
  void readsARowOfHalfAMillionColumns() throws IOException {
    String row = "disk,1," + 500_000L * 4096 + ",644" + ("," + "0f".repeat(16)).repeat(500_000);
    List<Long> sizes = new ArrayList<>();
    new CsvDataSet(Files.writeString(folder.resolve("wide.csv"), row))
        .forEach(object -> sizes.add(object.size()));
    assertThat(sizes).containsExactly(2_048_000_000L);
  }

  @Test
  void equalBlocksBecomeEqualBytesHoweverTheyAreRead() throws IOException {
    SyntheticObject row = new SyntheticObject("row", 3 * 4096 + 5, block -> block % 2);
    byte[] whole = bytes(row, 0);
    ByteArrayOutputStream pieces = new ByteArrayOutputStream();
    try (InputStream in = row.open(0)) {
      for (byte[] piece = in.readNBytes(37); piece.length > 0; piece = in.readNBytes(37)) {
        pieces.write(piece);
      }
    }
    assertThat(pieces.toByteArray()).isEqualTo(whole);
    assertThat(Arrays.copyOf(whole, 4096))
        .isEqualTo(Arrays.copyOf(bytes(row, 8192), 4096))
        .isNotEqualTo(Arrays.copyOf(bytes(row, 4096), 4096));
  }
}
