package io.onefold.systemtest.crash;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.manifest.ManifestEntry;
import io.onefold.systemtest.audit.CatalogTestClient;
import io.onefold.systemtest.audit.NodeAudit;
import io.onefold.systemtest.harness.HttpResult;
import io.onefold.systemtest.harness.InProcessServer;
import io.onefold.systemtest.harness.TestPorts;
import io.onefold.systemtest.harness.UnsignedS3Client;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * A server with every role and two nodes, whose references must be those that the catalog names.
 */
final class ServerSubject implements CrashSubject {
  private final TestPorts ports = TestPorts.free();
  private final AcknowledgedWrites objects = new AcknowledgedWrites();

  @Override
  public String name() {
    return "server";
  }

  @Override
  public Class<?> program() {
    return ServerWorkload.class;
  }

  @Override
  public List<String> arguments() {
    return List.of(
        "" + objects.firstUnused(), "" + ports.s3(), "" + ports.admin(), "" + ports.cluster());
  }

  @Override
  public boolean needs(String jar) {
    return true;
  }

  @Override
  public int callsToStart() {
    return 80;
  }

  /** A node whose index could not be synced takes no changes until its process is restarted. */
  @Override
  public boolean survivesFailedSync() {
    return false;
  }

  @Override
  public void observe(String event, long number) {
    objects.observe(event, number);
  }

  @Override
  public void audit(Path folder) {
    List<ManifestEntry> entries;
    try (InProcessServer server = ServerWorkload.start(folder, ports);
        CatalogTestClient catalogClient = CatalogTestClient.to(server)) {
      entries = catalogClient.settle(server.admin());
      objects.requirePresent(readAll(server.s3()));
    }
    NodeAudit.requireExact(folder, entries);
  }

  private List<Long> readAll(UnsignedS3Client s3) {
    List<Long> present = new ArrayList<>();
    for (long key = 1; key < objects.firstUnused(); key++) {
      HttpResult answer =
          s3.http().get(UnsignedS3Client.path(ServerWorkload.BUCKET, Long.toString(key)));
      if (answer.status() != 404) {
        assertThat(answer.ok().bytes()).isEqualTo(ServerWorkload.CONTENTS.get(key));
        present.add(key);
      }
    }
    return present;
  }
}
