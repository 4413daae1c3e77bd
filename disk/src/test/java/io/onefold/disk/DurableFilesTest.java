package io.onefold.disk;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DurableFilesTest {
  @TempDir Path folder;

  @Test
  void sizeCountsAllLevelsAndAMissingFolderIsEmpty() {
    DurableFiles.create(folder.resolve("a/b"));
    DurableFiles.replace(folder.resolve("a/b/file"), new byte[100]);
    DurableFiles.replace(folder.resolve("a/b/file"), new byte[10]);
    DurableFiles.replace(folder.resolve("a/file"), new byte[5]);
    assertThat(DurableFiles.size(folder)).isEqualTo(15);
    assertThat(DurableFiles.size(folder.resolve("missing"))).isZero();
  }

  @Test
  void deletingFollowsNoLink() throws IOException {
    Path kept = Files.createDirectory(folder.resolve("kept"));
    Path doomed = Files.createDirectory(folder.resolve("doomed"));
    Files.writeString(kept.resolve("file"), "precious");
    Files.createSymbolicLink(doomed.resolve("link"), kept);
    DurableFiles.delete(doomed);
    assertThat(doomed).doesNotExist();
    assertThat(kept.resolve("file")).hasContent("precious");
  }
}
