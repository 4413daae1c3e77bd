package io.onefold.systemtest.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import io.onefold.server.BuildInfo;
import io.onefold.server.Secret;
import io.onefold.systemtest.harness.ChildProcess;
import io.onefold.systemtest.harness.HttpTestClient;
import io.onefold.systemtest.harness.TestPorts;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Unpacks the layers that Jib made, and runs their entry point as the Compose file does, on this
 * machine's JVM.
 */
class ImageIT {
  private static final Pattern IN_IMAGE = Pattern.compile("(?<=^|[@=:])(?=/app/|/var/lib/onefold)");

  @TempDir Path folder;

  private Path root;
  private JsonNode config;
  private String listing = "";

  @BeforeEach
  void unpack() throws IOException {
    root = Files.createDirectory(folder.resolve("root"));
    ChildProcess.run(
            folder,
            Map.of(),
            "tar",
            "-xf",
            Path.of("../cli/target/jib-image.tar").toAbsolutePath().toString())
        .ok();
    JsonNode manifest =
        new ObjectMapper().readTree(folder.resolve("manifest.json").toFile()).get(0);
    for (JsonNode layer : manifest.get("Layers")) {
      listing +=
          ChildProcess.run(
                  folder,
                  Map.of(),
                  "tar",
                  "-xzvvf",
                  layer.asText(),
                  "--numeric-owner",
                  "--no-same-owner",
                  "-C",
                  "root")
              .ok();
    }
    config =
        new ObjectMapper()
            .readTree(folder.resolve(manifest.get("Config").asText()).toFile())
            .get("config");
    Path classpath = root.resolve("app/jib-classpath-file");
    Files.writeString(classpath, moved(Files.readString(classpath)));
  }

  @Test
  void theImageStartsFromComposesCommandsAndStoresAnObject() throws IOException {
    JsonNode services =
        new YAMLMapper().readTree(new File("../deploy/compose.yaml")).get("services");
    assertThat(services.findValuesAsText("image")).containsOnly("onefold:" + BuildInfo.version());
    assertThat(config.get("User").asText()).isEqualTo("65532:65532");
    assertThat(listing).containsPattern("drwxrwxrwx .* var/lib/onefold/\n").doesNotContain("junit");
    TestPorts ports = TestPorts.free();
    Map<String, String> variables = new HashMap<>(ports.variables());
    config
        .get("Env")
        .forEach(
            entry ->
                variables.put(
                    entry.asText().split("=", 2)[0], moved(entry.asText().split("=", 2)[1])));
    Map<String, String> chosen =
        Map.of(
            Secret.ACCESS_KEY,
            SignedS3Client.ACCESS_KEY,
            Secret.SECRET_KEY,
            SignedS3Client.SECRET_KEY,
            Secret.ADMIN_TOKEN,
            "sesame");
    services
        .at("/onefold/environment")
        .forEachEntry(
            (name, value) ->
                variables.put(
                    name,
                    chosen.getOrDefault(value.asText().replaceAll("\\$\\{(\\w+).*", "$1"), "")));

    ChildProcess.run(folder, Map.of(), command(services.get("certs")).toArray(String[]::new)).ok();
    try (ChildProcess server =
        ChildProcess.start(
            command(services.get("onefold")), variables, folder.resolve("server.log"))) {
      server.awaitReady(new HttpTestClient(ports.admin(), Map.of()), "/ready");

      SignedS3Client.roundTrip(ports.s3());
      assertThat(root.resolve("var/lib/onefold/data")).isNotEmptyDirectory();
    }
  }

  private List<String> command(JsonNode service) {
    return Stream.concat(
            config.get("Entrypoint").valueStream(), service.get("command").valueStream())
        .map(word -> moved(word.asText()).replace("0.0.0.0", "127.0.0.1"))
        .toList();
  }

  private String moved(String text) {
    return IN_IMAGE.matcher(text).replaceAll(Matcher.quoteReplacement(root.toString()));
  }
}
