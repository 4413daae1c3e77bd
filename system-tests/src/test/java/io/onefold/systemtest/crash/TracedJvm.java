package io.onefold.systemtest.crash;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.disk.DurableFiles;
import io.onefold.systemtest.harness.ChildProcess;
import io.onefold.systemtest.harness.CommandResult;
import io.onefold.systemtest.harness.ExternalTools;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.spi.ToolProvider;

/** Runs a subject's program with {@code sync-tracer.c} preloaded, until the tracer kills it. */
final class TracedJvm {
  /**
   * Where a child fails, counted in its syncs, renames and deletions.
   *
   * @param only a glob for the calls that count, as in {@code "delete *.pack"}
   * @param failAt 0 if no sync fails
   */
  record Plan(String only, int failAt, int killAt) {}

  private static final int KILLED = 128 + 9;
  private static final String JAVA =
      Path.of(System.getProperty("java.home"), "bin/java").toString();

  private final Path folder;
  private final Path tracer;
  private final boolean archivesClasses;
  private final List<String> wholeClassPath;

  /** With {@code archivesClasses}, the first start of a program costs more and the others less. */
  TracedJvm(Path folder, boolean archivesClasses) throws IOException {
    ExternalTools.require(
        System.getProperty("os.name").equals("Linux"), "the sync tracer needs Linux");
    this.folder = folder;
    this.archivesClasses = archivesClasses;
    tracer = folder.resolve("sync-tracer.so");
    try (InputStream source = getClass().getResourceAsStream("sync-tracer.c")) {
      Files.copy(requireNonNull(source), folder.resolve("sync-tracer.c"));
    }
    execute(
        ExternalTools.find("cc", "gcc"), "-shared", "-fPIC", "-O2", "-o" + tracer, "sync-tracer.c");
    List<String> entries =
        List.of(System.getProperty("java.class.path").split(File.pathSeparator, -1));
    wholeClassPath = archivesClasses ? jarsOnly(entries) : entries;
  }

  /** Returns what the child printed. */
  String run(CrashSubject subject, TracedDisk disk, long seed, Plan plan) throws IOException {
    Path temporary = Files.createDirectories(folder.resolve("tmp"));
    Path classes = folder.resolve(subject.name().replace(' ', '-') + ".classes");
    Path archive = Path.of(classes + ".jsa");
    String classPath =
        wholeClassPath.stream()
            .filter(entry -> !entry.endsWith(".jar") || subject.needs(entry))
            .collect(joining(File.pathSeparator));
    boolean lists = archivesClasses && !Files.exists(archive);
    List<String> command =
        new ArrayList<>(
            List.of(
                JAVA,
                "-Xmx512m",
                "-Xmn16m",
                "-XX:TieredStopAtLevel=1",
                "-XX:+UseSerialGC",
                "-XX:-UsePerfData",
                "-Djava.io.tmpdir=" + temporary,
                "-cp",
                classPath));
    if (archivesClasses) {
      command.add(
          lists ? "-XX:DumpLoadedClassList=" + classes : "-XX:SharedArchiveFile=" + archive);
    }
    command.addAll(List.of(subject.program().getName(), disk.root().toString(), "" + seed));
    command.addAll(subject.arguments());
    String output = runUntilKilled(command, disk, plan);
    DurableFiles.delete(temporary);
    if (lists && output.contains(CrashWorkload.PREFIX + "released")) {
      execute(
          JAVA,
          "-Xshare:dump",
          "-XX:SharedClassListFile=" + classes,
          "-XX:SharedArchiveFile=" + archive,
          "-cp",
          classPath);
    }
    return output;
  }

  private String runUntilKilled(List<String> command, TracedDisk disk, Plan plan) {
    Map<String, String> variables =
        Map.of(
            "LD_PRELOAD", tracer.toString(),
            "TRACE_ROOT", disk.root().toString(),
            "TRACE_RECORD", disk.record().toString(),
            "TRACE_ONLY", plan.only(),
            "TRACE_FAIL_AT", "" + plan.failAt(),
            "TRACE_KILL_AT", "" + plan.killAt());
    try (ChildProcess child =
        ChildProcess.start(command, variables, disk.root().resolveSibling("child.log"))) {
      assertThat(child.awaitExit()).as(child::output).isEqualTo(KILLED);
      return child.output();
    }
  }

  /** Packs class folders into jars, because class data sharing archives only classes from jars. */
  private List<String> jarsOnly(List<String> entries) {
    List<String> jars = new ArrayList<>();
    for (String entry : entries) {
      if (entry.endsWith(".jar")) {
        jars.add(entry);
      } else if (!entry.isEmpty() && Files.isDirectory(Path.of(entry))) {
        String jar = folder.resolve("onefold-" + jars.size() + ".jar").toString();
        ToolProvider tool = ToolProvider.findFirst("jar").orElseThrow();
        assertThat(tool.run(System.out, System.err, "-c0f", jar, "-C", entry, ".")).isZero();
        jars.add(jar);
      }
    }
    return jars;
  }

  private void execute(String... command) {
    CommandResult outcome = ChildProcess.run(folder, Map.of(), command);
    assertThat(outcome.status()).as("%s", outcome).isZero();
  }
}
