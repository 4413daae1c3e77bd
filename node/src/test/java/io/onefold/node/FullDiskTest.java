package io.onefold.node;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs {@link DiskFiller} on a small tmpfs, in a process of its own that SIGBUS may kill. */
class FullDiskTest {
  private record Outcome(int status, String output) {}

  @TempDir Path folder;

  @Test
  void packsLeaveRoomForEveryIndexAndDeletingFreesTheDisk() throws Exception {
    Path disk = Files.createDirectory(folder.resolve("disk"));
    assumeTrue(
        System.getProperty("os.name").toLowerCase(Locale.ROOT).contains("linux"),
        "only Linux has tmpfs");
    Outcome mounted = run("mount", "-t", "tmpfs", "-o", "size=128m", "tmpfs", disk.toString());
    if (mounted.status() != 0 && System.getProperty("user.name").equals("root")) {
      assertThat(System.getenv("CI")).as("CI skips nothing, but: " + mounted.output()).isNull();
    }
    assumeTrue(mounted.status() == 0, "cannot mount a tmpfs: " + mounted.output());
    try {
      Outcome filled =
          run(
              Path.of(System.getProperty("java.home"), "bin", "java").toString(),
              "-XX:TieredStopAtLevel=1",
              "-cp",
              System.getProperty("java.class.path"),
              DiskFiller.class.getName(),
              disk.toString());
      assertThat(filled.status()).as(filled.output()).isZero();
    } finally {
      run("umount", disk.toString());
    }
  }

  private Outcome run(String... command) throws IOException, InterruptedException {
    Path output = folder.resolve("output");
    Process process =
        new ProcessBuilder(command)
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .redirectOutput(output.toFile())
            .start();
    try {
      return new Outcome(process.waitFor(), Files.readString(output));
    } finally {
      process.destroyForcibly();
    }
  }
}
