package io.onefold.disk;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FoldersTest {
  @TempDir Path folder;

  @Test
  void sizeCountsAllLevelsAndAMissingFolderIsEmpty() {
    Folders.create(folder.resolve("a/b"));
    Folders.replace(folder.resolve("a/b/file"), new byte[100]);
    Folders.replace(folder.resolve("a/b/file"), new byte[10]);
    Folders.replace(folder.resolve("a/file"), new byte[5]);
    assertThat(Folders.size(folder)).isEqualTo(15);
    assertThat(Folders.size(folder.resolve("missing"))).isZero();
  }

  @Test
  void deletingFollowsNoLink() throws IOException {
    Path kept = Files.createDirectory(folder.resolve("kept"));
    Path doomed = Files.createDirectory(folder.resolve("doomed"));
    Files.writeString(kept.resolve("file"), "precious");
    Files.createSymbolicLink(doomed.resolve("link"), kept);
    Folders.delete(doomed);
    assertThat(doomed).doesNotExist();
    assertThat(kept.resolve("file")).hasContent("precious");
  }
}
