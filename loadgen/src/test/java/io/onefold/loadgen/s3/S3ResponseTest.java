package io.onefold.loadgen.s3;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class S3ResponseTest {
  @ParameterizedTest
  @ValueSource(strings = {"1.0", "1.1"})
  void keysWithBracketsAndControlCharactersAreReadExactly(String version) {
    String key = "aaaaaaaaaaaaaaaa[a][b]";
    String body =
        "<?xml version=\"%s\"?><ListBucketResult><Key>%s</Key><Key>&#x1;</Key></ListBucketResult>"
            .formatted(version, key);
    assertThat(new S3Response(200, "", body.getBytes(UTF_8)).all("Key")).containsExactly(key, "\1");
  }
}
