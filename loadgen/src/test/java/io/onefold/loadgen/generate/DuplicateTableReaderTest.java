package io.onefold.loadgen.generate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class DuplicateTableReaderTest {
  @TempDir Path folder;

  private List<DuplicateTableRow> read(String text) throws IOException {
    return DuplicateTableReader.read(
        Files.writeString(folder.resolve("table.csv"), text.replace('/', '\n')));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "Uniques,Count/1234567,1/8900,2/7,100",
        "Duplicates of 2009//count,Unique blocks/1,1234567/2,8900/,/100,7/",
        "1234567,1/8900,2/7,100",
        "1.234567E+06,1/8.900E+03,2/7,100",
        "1,1234567/2,8900/100,7",
        "Uniques,Count/\"1,234,567\",1/\"8,900\",2/7,100",
        "Uniques;Count/1.234.567;1/8.900;2/7;100",
        "1,234,567;1/8,900;2/7;100",
        "1 234 567\t1/8'900\t2.0/7\t100",
        "| Uniques | Count |/|---|---|/| 1234567 | 1 |/| 8900 | 2 |/| 7 | 100 |"
      })
  void readsTheSameHoweverItIsSpelled(String text) throws IOException {
    assertThat(read(text))
        .containsExactly(
            new DuplicateTableRow(1_234_567, 1),
            new DuplicateTableRow(8900, 2),
            new DuplicateTableRow(7, 100));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          5,3/2,9                         | line 1: either column could be the counts
          Uniques,Count/45,470,312,1      | line 2: there are too many columns
          Uniques,Count/4.5E+07,1/3,2     | line 2: the number of uniques '4.5E+07'
          Uniques,Count/9,1/3,1           | line 3: the count 1 is also on line 2
          Uniques,Count/9,0               | line 2: a count is at least 1
          Uniques,Count/x9,1/3,2          | line 2: the number of uniques 'x9'
          Uniques,Count                   | has no rows
          """)
  void namesTheLineAndTheCause(String text, String cause) {
    assertThatThrownBy(() -> read(text)).hasMessageContaining(cause);
  }
}
