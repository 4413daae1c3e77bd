package io.onefold.systemtest.load;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.onefold.loadgen.dataset.FolderDataSet;
import io.onefold.loadgen.dataset.ProgressCounter;
import io.onefold.loadgen.dataset.SyntheticObject;
import io.onefold.loadgen.load.DataSetLoader;
import io.onefold.loadgen.s3.MinimalS3Client;
import io.onefold.loadgen.s3.TargetBucket;
import io.onefold.server.Secret;
import io.onefold.systemtest.harness.CommandResult;
import io.onefold.systemtest.harness.InProcessServer;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code load} and {@code bench}, against a server that checks signatures. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class EndpointCommandsTest {
  private InProcessServer server;
  private String endpoint;

  @BeforeAll
  void start(@TempDir Path data) {
    server =
        InProcessServer.start(
            data,
            Map.of(
                Secret.ACCESS_KEY,
                "loader",
                Secret.SECRET_KEY,
                "loader-secret",
                Secret.ADMIN_TOKEN,
                "a-token-for-the-tests"));
    endpoint = "http://127.0.0.1:" + server.ports().s3();
  }

  @AfterAll
  void stop() {
    server.close();
  }

  private MinimalS3Client client(String bucket) {
    TargetBucket.Keys keys = new TargetBucket.Keys("loader", "loader-secret", Optional.empty());
    return new MinimalS3Client(
        new TargetBucket(URI.create(endpoint), bucket, "eu-west-1", Optional.of(keys)), 2);
  }

  @Test
  void namesBecomeKeysAsTheyAre(@TempDir Path folder) throws IOException {
    List<String> names = List.of("/html//a b+c%2F.txt", "x/../y?z#&", "žluť");
    Path csv =
        Files.write(
            folder.resolve("data.csv"),
            names.stream().map(name -> name + ",1,5000,644,a,b").toList());
    assertThat(
            server
                .command(
                    "load", csv.toString(), "--endpoint", endpoint, "--bucket", "names", "--verify")
                .ok())
        .contains("Stored 3 objects", "Verified");
    try (MinimalS3Client s3 = client("names")) {
      assertThat(s3.list("", "", 10)).isEqualTo(names);
    }
  }

  @Test
  void aLargeFileGoesInParts(@TempDir Path folder) throws IOException {
    SyntheticObject content = new SyntheticObject("large", (11 << 20) + 7, block -> block);
    Files.copy(content.open(0), folder.resolve("large"));
    try (MinimalS3Client s3 = client("parts")) {
      new DataSetLoader(s3, 2, 0, 5 << 20)
          .store(new FolderDataSet(folder, why -> {}), new ProgressCounter());
      s3.verify("large", content);
      assertThat(s3.list("", "", 10)).containsExactly("large");
    }
  }

  @Test
  void aWrongKeyGetsTheEndpointsErrorMessage(@TempDir Path folder) {
    Map<String, String> keys =
        Map.of("AWS_ACCESS_KEY_ID", "loader", "AWS_SECRET_ACCESS_KEY", "wrong");
    assertThat(
            CommandResult.ofCommand(
                    keys, "load", folder.toString(), "--endpoint", endpoint, "--bucket", "any")
                .errorLine())
        .contains("403 SignatureDoesNotMatch");
  }

  @ParameterizedTest
  @ValueSource(strings = {"unique", "duplicate", "../cli/src/main/package"})
  void benchMeasuresEachPhaseAndLeavesOnlyWhatWasThere(String data) throws IOException {
    try (MinimalS3Client s3 = client("onefold-bench")) {
      s3.ensureBucket();
      s3.put("mine", new SyntheticObject("mine", 0, block -> 0));
      JsonNode phases =
          new ObjectMapper()
              .readTree(
                  server
                      .command(
                          "bench",
                          "--endpoint",
                          endpoint,
                          "--data",
                          data,
                          "--count",
                          "40",
                          "--threads",
                          "4",
                          "--warmup",
                          "50ms",
                          "--json")
                      .ok())
              .get("phases");
      assertThat(phases.findValuesAsText("phase"))
          .containsExactly("put", "get", "list", "mix", "delete");
      assertThat(phases.findValuesAsText("requests")).containsExactly("40", "40", "4", "40", "40");
      assertThat(phases.at("/1/bytes").asLong())
          .isPositive()
          .isEqualTo(phases.at("/0/bytes").asLong());
      assertThat(s3.list("", "", 10)).containsExactly("mine");
    }
  }
}
