package io.onefold.systemtest.crash;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.disk.DurableFiles;
import io.onefold.systemtest.audit.EventCounts;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;

/**
 * Crashes one subject repeatedly in one folder, which starts empty. Each child starts from the
 * files that the last crash left, so some crashes interrupt the recovery from earlier ones.
 */
final class CrashSeries {
  private final TracedJvm jvm;
  private final CrashSubject subject;
  private final Path folder;
  private final TracedDisk disk;
  private final SplittableRandom random;
  private final EventCounts counts;

  CrashSeries(TracedJvm jvm, CrashSubject subject, Path folder, long seed, EventCounts counts)
      throws IOException {
    this.jvm = jvm;
    this.subject = subject;
    this.folder = folder;
    this.counts = counts;
    disk = new TracedDisk(folder);
    random = new SplittableRandom(seed);
  }

  /** One crash: a kill at a random call, mostly with a power cut, and then an audit. */
  void crashAtRandom() throws IOException {
    kill(randomPlan());
    if (random.nextInt(5) > 0) {
      cutPower(random.nextInt(4) == 0);
    }
    audit();
  }

  private TracedJvm.Plan randomPlan() {
    List<String> rare = subject.rareCalls();
    if (!rare.isEmpty() && random.nextInt(8) == 0) {
      return new TracedJvm.Plan(rare.get(random.nextInt(rare.size())), 0, random.nextInt(1, 3));
    }
    int start = subject.callsToStart();
    int killAt =
        1 + (random.nextInt(8) == 0 ? random.nextInt(start) : start + random.nextInt(4 * start));
    boolean fails = subject.survivesFailedSync() && random.nextInt(8) == 0;
    return new TracedJvm.Plan("*", fails ? 1 + random.nextInt(killAt) : 0, killAt);
  }

  /** Runs a child until it is killed, and returns the injected faults. Unsynced writes are kept. */
  List<TracedDisk.Fault> kill(TracedJvm.Plan plan) throws IOException {
    String output = jvm.run(subject, disk, random.nextLong(), plan);
    List<TracedDisk.Fault> faults = disk.readEvents();
    assertThat(faults).as(output).anyMatch(TracedDisk.Fault::isKill);
    counts.add("crashes: " + subject.name(), 1);
    for (TracedDisk.Fault fault : faults) {
      String what = fault.isKill() ? "killed at " + fault.call() : "failed sync";
      counts.add(what + ": " + FileKinds.of(fault.path()), 1);
    }
    // The kill may have cut the last line short.
    for (String line : output.substring(0, output.lastIndexOf('\n') + 1).lines().toList()) {
      if (line.startsWith(CrashWorkload.PREFIX)) {
        String[] words = line.split(" ", -1);
        if (words[1].equals("failed")) {
          assertThat(faults).as("a failure without a cause: %s", output).hasSize(2);
        } else {
          subject.observe(words[1], Long.parseLong(words[2]));
          counts.add("acknowledged writes", words[1].matches("stored|released|epoch") ? 1 : 0);
        }
      }
    }
    return faults;
  }

  void cutPower(boolean losesAll) throws IOException {
    counts.add("power cuts", 1);
    disk.cutPower(new PowerCut(losesAll, random.split(), counts));
  }

  void audit() throws IOException {
    Path copy = folder.resolve("audited");
    disk.copyTo(copy);
    subject.audit(copy);
    DurableFiles.delete(copy);
  }
}
