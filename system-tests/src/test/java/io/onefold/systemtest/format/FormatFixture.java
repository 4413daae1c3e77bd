package io.onefold.systemtest.format;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.onefold.core.encryption.DataKeyHolder;
import io.onefold.core.encryption.EncryptionKey;
import io.onefold.disk.DurableFiles;
import io.onefold.systemtest.harness.CommandResult;
import io.onefold.systemtest.harness.TestServer;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** An unpacked data folder of a released format, its catalog backup, and the objects in it. */
record FormatFixture(Path folder, List<ExpectedObject> objects) {
  /** The secrets with which fixtures are written and opened. */
  static final Map<String, String> SECRETS =
      Map.of(DataKeyHolder.VARIABLE, "f2".repeat(EncryptionKey.BYTES));

  /** The bucket whose objects are under SSE-C, with a key of zeros. */
  static final String CUSTOMER_KEY_BUCKET = "customer";

  static final List<String> CUSTOMER_KEY_HEADERS =
      List.of(
          "x-amz-server-side-encryption-customer-algorithm", "AES256",
          "x-amz-server-side-encryption-customer-key",
              "AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA=",
          "x-amz-server-side-encryption-customer-key-MD5", "cLyPS3KoaSFGi/joRB3OUQ==");

  static FormatFixture unpack(String name, Path folder) throws IOException {
    try (FileSystem zip = FileSystems.newFileSystem(Path.of("src/test/resources", name));
        Stream<Path> entries = Files.walk(zip.getPath("/")).skip(1)) {
      for (Path entry : entries.toList()) {
        Files.copy(entry, folder.resolve(entry.toString().substring(1)));
      }
    }
    ExpectedObject[] objects =
        new ObjectMapper()
            .readValue(folder.resolve("objects.json").toFile(), ExpectedObject[].class);
    return new FormatFixture(folder, List.of(objects));
  }

  Path data() {
    return folder.resolve("data");
  }

  /** Replaces the catalog with the fixture's backup. */
  void restoreCatalog() {
    DurableFiles.delete(data().resolve("catalog"));
    String backup = folder.resolve("catalog.bak").toString();
    CommandResult.ofCommand(Map.of(), "catalog", "restore", backup, "--data", data().toString())
        .ok();
  }

  void assertReads(TestServer server) {
    assertThat(objects).isNotEmpty();
    for (ExpectedObject object : objects) {
      ExpectedObject found = ExpectedObject.read(server, object.path());
      assertThat(found.sha256()).as(object.path()).isEqualTo(object.sha256());
      assertThat(found.headers()).as(object.path()).containsAllEntriesOf(object.headers());
    }
  }
}
