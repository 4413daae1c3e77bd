package io.onefold.systemtest.s3;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.services.s3.model.DeleteObjectsResponse;
import software.amazon.awssdk.services.s3.model.ObjectIdentifier;

class DeleteObjectsTest extends S3Fixture {
  @Test
  void keyWithBracketsIsNotTakenForAnother() throws IOException {
    String named = "aaaaaaaaaaaaaaaa[a][b]";
    List.of(named, named + "[b").forEach(key -> put(key, data(1, 10)));
    exchange(
        "POST", "/bucket?delete", "<Delete><Object><Key>" + named + "</Key></Object></Delete>");
    assertThat(keys()).containsExactly(named + "[b");
  }

  @Test
  void keyWithAnElementInsideIsRefused() throws IOException {
    put("ac", data(1, 10));
    assertThat(
            exchange(
                "POST", "/bucket?delete", "<Delete><Object><Key>a<b/>c</Key></Object></Delete>"))
        .contains("<Code>MalformedXML</Code>");
    assertThat(keys()).containsExactly("ac");
  }

  @Test
  void misspeltVersionOrConditionDeletesNothing() throws IOException {
    put("kept", data(1, 10));
    for (String element : List.of("<VersionID>other</VersionID>", "<Etag>other</Etag>")) {
      String xml = "<Delete><Object><Key>kept</Key>" + element + "</Object></Delete>";
      String answer = exchange("POST", "/bucket?delete", xml);
      assertThat(keys()).containsExactly("kept");
      assertThat(answer).contains("<Code>MalformedXML</Code>");
    }
  }

  @Test
  void crc32IsEnoughAndIsChecked() throws IOException {
    List.of("gone", "kept").forEach(key -> put(key, data(1, 1000)));
    String xml = "<Delete><Object><Key>%s</Key></Object></Delete>";
    String crc = ChecksumsTest.crc32(xml.formatted("gone").getBytes(UTF_8));
    try (RawS3Connection wire = wire()) {
      assertThat(
              wire.send(
                  RawS3Connection.sign(
                          "POST",
                          endpoint + "/bucket?delete",
                          xml.formatted("kept"),
                          "x-amz-checksum-crc32",
                          crc)
                      .whole()))
          .contains("<Code>BadDigest</Code>");
      assertThat(
              wire.send(
                  RawS3Connection.sign(
                          "POST",
                          endpoint + "/bucket?delete",
                          xml.formatted("gone"),
                          "x-amz-checksum-crc32",
                          crc)
                      .whole()))
          .contains("<Deleted><Key>gone</Key>");
    }
    dedupAndReclaim();
    assertThat(keys()).containsExactly("kept");
    assertThat(get("kept")).isEqualTo(data(1, 1000));
  }

  @Test
  void aThousandKeysAreTakenAndOneMoreIsRefusedWhole() {
    put("key0", data(1, 10));
    List<ObjectIdentifier> ids =
        IntStream.rangeClosed(0, 1000).mapToObj(n -> id("key" + n, null)).toList();
    assertError("MalformedXML", () -> delete(ids));
    assertThat(keys()).hasSize(1);
    assertThat(delete(ids.subList(0, 1000)).deleted()).hasSize(1000);
    assertThat(keys()).isEmpty();
  }

  @Test
  void badEntryFailsAlone() {
    List.of("a", "b").forEach(key -> put(key, data(1, 10)));
    assertThat(delete(List.of(id("a", "nonsense"), id("b", null))).errors())
        .map(error -> error.key() + " " + error.code())
        .containsExactly("a InvalidArgument");
    assertThat(keys()).containsExactly("a");
  }

  @Test
  void anEmptyKeyLeavesNoDeleteMarker() {
    s3.putBucketVersioning(r -> r.bucket(BUCKET).versioningConfiguration(c -> c.status("Enabled")));
    assertThat(delete(List.of(id("", null))).errors())
        .map(error -> error.code())
        .containsExactly("InvalidArgument");
    assertThat(s3.listObjectVersions(r -> r.bucket(BUCKET)).deleteMarkers()).isEmpty();
  }

  private DeleteObjectsResponse delete(List<ObjectIdentifier> ids) {
    return s3.deleteObjects(r -> r.bucket(BUCKET).delete(delete -> delete.objects(ids)));
  }
}
