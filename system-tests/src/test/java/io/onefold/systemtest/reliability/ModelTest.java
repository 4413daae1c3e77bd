package io.onefold.systemtest.reliability;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.block.Chunking;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.disk.DurableFiles;
import io.onefold.systemtest.audit.CatalogTestClient;
import io.onefold.systemtest.audit.ContentPool;
import io.onefold.systemtest.audit.NodeAudit;
import io.onefold.systemtest.audit.PackDamage;
import io.onefold.systemtest.harness.HttpResult;
import io.onefold.systemtest.harness.HttpTestClient;
import io.onefold.systemtest.harness.InProcessServer;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.EdgeCasesMode;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.Tuple;

/** A real server against a plain map. {@code -Dmodel.steps} makes the sequences longer. */
class ModelTest {
  enum Verb {
    PUT,
    COPY,
    MULTIPART,
    ABORT,
    DELETE,
    RUN,
    RECLAIM,
    SCRUB,
    SEAL,
    RESTART
  }

  /** A key, as one of the buckets and a name in it. */
  record Slot(Chunking bucket, int name) {
    String path() {
      return "/" + bucket.name().toLowerCase(Locale.ROOT) + "/key-" + name;
    }
  }

  record Command(Verb verb, Slot slot, Slot source, int content) {}

  private static final int NAMES = 3;
  private static final int SMALLEST_PART = 5 << 20;

  private final ContentPool pool = new ContentPool(1, 1_500_000);
  private final Map<Slot, byte[]> model = new HashMap<>();

  @Provide
  Arbitrary<List<Command>> sequences() {
    Arbitrary<Slot> slots =
        Combinators.combine(
                Arbitraries.of(Chunking.class), Arbitraries.integers().between(1, NAMES))
            .as(Slot::new);
    Arbitrary<Verb> verbs =
        Arbitraries.frequency(
            Tuple.of(24, Verb.PUT),
            Tuple.of(8, Verb.COPY),
            Tuple.of(3, Verb.MULTIPART),
            Tuple.of(1, Verb.ABORT),
            Tuple.of(6, Verb.DELETE),
            Tuple.of(5, Verb.RUN),
            Tuple.of(3, Verb.RECLAIM),
            Tuple.of(2, Verb.SCRUB),
            Tuple.of(4, Verb.SEAL),
            Tuple.of(1, Verb.RESTART));
    return Combinators.combine(verbs, slots, slots, Arbitraries.integers().between(0, 99))
        .as(Command::new)
        .list()
        .ofSize(Integer.getInteger("model.steps", 60));
  }

  @Property(tries = 1, seed = "1", edgeCases = EdgeCasesMode.NONE)
  void oneReplicaAgreesWithAMap(@ForAll("sequences") List<Command> commands) throws IOException {
    runCommands(commands, 1);
  }

  @Property(tries = 1, seed = "2", edgeCases = EdgeCasesMode.NONE)
  void twoReplicasAgreeWithAMap(@ForAll("sequences") List<Command> commands) throws IOException {
    runCommands(commands, 2);
  }

  private void runCommands(List<Command> commands, int replicas) throws IOException {
    model.clear();
    Path folder = Files.createTempDirectory("onefold-model");
    try (InProcessServer server =
        InProcessServer.start(folder, "--nodes=5", "--grace=0s", "--replicas=" + replicas)) {
      for (Chunking chunking : Chunking.values()) {
        String bucket = chunking.name().toLowerCase(Locale.ROOT);
        server.s3().makeBucket(bucket);
        server.admin().setPolicy(bucket, "chunking", bucket);
      }
      for (Command command : commands) {
        apply(command, server);
        (command.verb().compareTo(Verb.RUN) < 0 ? Set.of(command.slot()) : model.keySet())
            .forEach(slot -> compare(slot, server));
      }
      if (replicas > 1) {
        readAndRepairSealedData(server);
      }
      assertThat(server.admin().stats().logicalBytes())
          .isEqualTo(model.values().stream().mapToLong(bytes -> bytes.length).sum());
      audit(server);

      server.restart();
      model.keySet().forEach(slot -> compare(slot, server));
      model.keySet().forEach(slot -> server.s3().http().send("DELETE", slot.path(), "").ok());
      assertThat(audit(server)).isEmpty();
    } finally {
      DurableFiles.delete(folder);
    }
  }

  private void apply(Command command, InProcessServer server) {
    HttpTestClient http = server.s3().http();
    Slot slot = command.slot();
    byte[] content = pool.get(command.content());
    switch (command.verb()) {
      case PUT -> {
        http.send("PUT", slot.path(), content).ok();
        model.put(slot, content);
      }
      case COPY -> {
        HttpResult answer =
            http.send(
                "PUT",
                slot.path(),
                "",
                "x-amz-copy-source",
                command.source().path(),
                "x-amz-metadata-directive",
                "REPLACE");
        assertThat(answer.status()).isEqualTo(model.containsKey(command.source()) ? 200 : 404);
        Optional.ofNullable(model.get(command.source())).ifPresent(bytes -> model.put(slot, bytes));
      }
      case MULTIPART, ABORT -> upload(http, command, content);
      case DELETE -> {
        http.send("DELETE", slot.path(), "").ok();
        model.remove(slot);
      }
      case RUN -> server.admin().run();
      case RECLAIM -> server.admin().reclaim();
      case SCRUB -> assertThat(server.admin().scrub().damaged()).isZero();
      case SEAL -> seal(server, command.content() % 4 == 0 ? "2+1" : "3+2");
      case RESTART -> server.restart();
    }
  }

  private static void seal(InProcessServer server, String code) {
    server.admin().send("PUT", "/redundancy", "{\"code\": \"" + code + "\"}");
    server.admin().finish("/seal", "");
  }

  /** Truncates the packs of one node, which has a fragment of every sealed extent. */
  private void readAndRepairSealedData(InProcessServer server) {
    seal(server, "3+2");
    Random random = new Random(1);
    PackDamage.packsIn(server.data()).stream()
        .filter(pack -> pack.startsWith(server.data().resolve("nodes/000")))
        .forEach(pack -> PackDamage.TRUNCATED.applyTo(pack, random));
    model.keySet().forEach(slot -> compare(slot, server));
    assertThat(server.admin().scrub().lostObjects()).isEmpty();
    assertThat(server.admin().scrub().damaged()).isZero();
  }

  /** Two parts, the second of which is sent twice, and a third that is left out. */
  private void upload(HttpTestClient http, Command command, byte[] last) {
    String created = http.send("POST", command.slot().path() + "?uploads", "").ok().text();
    String upload =
        command.slot().path()
            + "?uploadId="
            + created.replaceAll("(?s).*<UploadId>(.*)</UploadId>.*", "$1");
    byte[] first = Arrays.copyOf(pool.get(command.content() + 1), SMALLEST_PART);
    http.send("PUT", upload + "&partNumber=2", pool.get(command.content() + 2)).ok();
    http.send("PUT", upload + "&partNumber=3", last).ok();
    String parts = part(http, upload, 1, first) + part(http, upload, 2, last);
    if (command.verb() == Verb.ABORT) {
      http.send("DELETE", upload, "").ok();
    } else {
      http.send("POST", upload, "<CompleteMultipartUpload>" + parts + "</CompleteMultipartUpload>")
          .ok();
      model.put(
          command.slot(),
          ByteBuffer.allocate(first.length + last.length).put(first).put(last).array());
    }
  }

  private static String part(HttpTestClient http, String upload, int number, byte[] content) {
    String etag = http.send("PUT", upload + "&partNumber=" + number, content).ok().header("ETag");
    return "<Part><PartNumber>" + number + "</PartNumber><ETag>" + etag + "</ETag></Part>";
  }

  private void compare(Slot slot, InProcessServer server) {
    HttpResult answer = server.s3().http().get(slot.path());
    assertThat(answer.status()).as("%s", slot).isEqualTo(model.containsKey(slot) ? 200 : 404);
    if (model.containsKey(slot)) {
      assertThat(Arrays.mismatch(answer.bytes(), model.get(slot)))
          .as("first wrong byte of %s", slot)
          .isEqualTo(-1);
    }
  }

  private static List<ManifestEntry> audit(InProcessServer server) {
    List<ManifestEntry> entries;
    try (CatalogTestClient catalogClient = CatalogTestClient.to(server)) {
      entries = catalogClient.settle(server.admin());
    }
    server.stop();
    NodeAudit.requireExact(server.data(), entries);
    return entries;
  }
}
