package io.onefold.disk;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.core.rpc.Refusal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FolderLabelTest {
  @TempDir Path folder;

  private FolderLabel open(String kind) {
    return FolderLabel.open(folder, kind, new Random());
  }

  @Test
  void aFolderKeepsItsIdentityAndItsCluster() throws IOException {
    Files.createDirectory(folder.resolve("lost+found"));
    FolderLabel joined = open("node").join(folder, "blue");
    assertThat(open("node")).isEqualTo(joined);
    assertThatThrownBy(() -> joined.join(folder, "green"))
        .hasMessageContaining("belongs to cluster blue");
    assertThat(open("node").cluster()).contains("blue");
  }

  @Test
  void aFolderKeepsTheFirstFormatUntilItIsRaisedAndIsNeverLowered() {
    assertThat(open("node").join(folder, "blue").format()).isEqualTo(1);
    open("node").raise(folder, 2).raise(folder, 1);
    assertThat(open("node").format()).isEqualTo(2);
    assertThat(open("node").cluster()).contains("blue");
  }

  @Test
  void aFolderWithOtherFilesIsRefusedUntouched() throws IOException {
    Path file = Files.writeString(folder.resolve("cat.jpg"), "a cat");
    assertThatThrownBy(() -> open("node")).hasMessageContaining("not Onefold's");
    assertThat(DurableFiles.list(folder)).containsExactly(file);
  }

  @Test
  void anotherKindALaterFormatAndADamagedLabelAreRefusedUntouched() throws IOException {
    open("node");
    assertThatThrownBy(() -> open("catalog")).hasMessageContaining("is a node folder");
    Path label = folder.resolve("LABEL");
    String later = Files.readString(label).replace("format=1", "format=99");
    Map.of(later, "has format 99", "", "cannot read", "format=1\nkind=node\nid=x", "cannot read")
        .forEach(
            (text, message) -> {
              DurableFiles.replace(label, text.getBytes(UTF_8));
              assertThatThrownBy(() -> open("node"))
                  .isInstanceOf(Refusal.class)
                  .hasMessageContaining(message);
              assertThat(label).hasContent(text);
            });
  }
}
