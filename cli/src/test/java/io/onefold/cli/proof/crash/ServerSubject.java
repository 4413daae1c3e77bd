package io.onefold.cli.proof.crash;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.cli.harness.Answer;
import io.onefold.cli.harness.LocalServer;
import io.onefold.cli.harness.PlainS3;
import io.onefold.cli.harness.Ports;
import io.onefold.cli.proof.check.Audit;
import io.onefold.cli.proof.check.CatalogLine;
import io.onefold.core.manifest.Entry;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * A server with every role and two nodes, whose references must be those that the catalog names.
 */
final class ServerSubject implements Subject {
  private final Ports ports = Ports.free();
  private final Promises objects = new Promises();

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
  public boolean outlastsFailedSync() {
    return false;
  }

  @Override
  public void observe(String event, long number) {
    objects.observe(event, number);
  }

  @Override
  public void audit(Path folder) {
    List<Entry> entries;
    try (LocalServer server = ServerWorkload.start(folder, ports);
        CatalogLine line = CatalogLine.to(server)) {
      entries = line.settle(server.admin());
      objects.requireKept(readAll(server.s3()));
    }
    Audit.requireExact(folder, entries);
  }

  private List<Long> readAll(PlainS3 s3) {
    List<Long> present = new ArrayList<>();
    for (long key = 1; key < objects.firstUnused(); key++) {
      Answer answer = s3.http().get(PlainS3.path(ServerWorkload.BUCKET, Long.toString(key)));
      if (answer.status() != 404) {
        assertThat(answer.ok().bytes()).isEqualTo(ServerWorkload.CONTENTS.get(key));
        present.add(key);
      }
    }
    return present;
  }
}
