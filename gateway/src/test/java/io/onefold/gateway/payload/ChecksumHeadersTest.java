package io.onefold.gateway.payload;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.namespace.Checksum;
import io.onefold.core.namespace.Checksum.Algorithm;
import io.onefold.core.namespace.MultipartPart;
import java.io.ByteArrayOutputStream;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ChecksumHeadersTest {
  @ParameterizedTest
  @CsvSource({"CRC32,cbf43926", "CRC32C,e3069283", "CRC64NVME,ae8b14860a799888"})
  void crcsGiveTheirStandardCheckValues(Algorithm algorithm, String hex) {
    assertThat(Base64.getDecoder().decode(sum(algorithm, "123456789".getBytes(UTF_8)).value()))
        .isEqualTo(HexFormat.of().parseHex(hex));
  }

  @Property(seed = "1", tries = 100)
  void crcOfPartsIsTheCrcOfTheirBytes(@ForAll List<byte[]> pieces) {
    ByteArrayOutputStream whole = new ByteArrayOutputStream();
    pieces.forEach(whole::writeBytes);
    for (Algorithm algorithm : List.of(Algorithm.CRC32, Algorithm.CRC32C, Algorithm.CRC64NVME)) {
      List<MultipartPart> parts =
          pieces.stream()
              .map(
                  piece ->
                      new MultipartPart(
                          1,
                          piece.length,
                          "",
                          Optional.of(sum(algorithm, piece)),
                          0,
                          new ManifestId(UniqueName.startOf(Epoch.ZERO))))
              .toList();
      assertThat(
              MultipartChecksums.combine(
                  new Checksum.Plan(algorithm, Checksum.Type.FULL_OBJECT), parts))
          .isEqualTo(sum(algorithm, whole.toByteArray()));
    }
  }

  private static Checksum sum(Algorithm algorithm, byte[] bytes) {
    ChecksumCalculator calculator = ChecksumCalculator.of(algorithm);
    calculator.input().update(bytes, 0, bytes.length);
    return calculator.finish();
  }
}
