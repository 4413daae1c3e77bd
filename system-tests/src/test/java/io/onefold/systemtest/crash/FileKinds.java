package io.onefold.systemtest.crash;

import java.nio.file.Path;
import java.util.Map;

/** Names the kind of a file, for the counts that show where the crashes fell. */
final class FileKinds {
  private static final Map<String, String> BY_PATTERN =
      Map.of(
          "\\d+\\.log", "LevelDB log",
          "\\d+\\.(sst|ldb)", "LevelDB table",
          "MANIFEST-\\d+|CURRENT|\\d+\\.dbtmp", "LevelDB MANIFEST or CURRENT",
          "\\d+\\.pack", "pack",
          "log_inprogress_\\d+", "open Raft segment",
          "log_\\d+-\\d+", "closed Raft segment",
          "raft-meta.*", "Raft term or members");

  private FileKinds() {}

  static String of(Path file) {
    return BY_PATTERN.entrySet().stream()
        .filter(kind -> file.getFileName().toString().matches(kind.getKey()))
        .map(Map.Entry::getValue)
        .findAny()
        .orElse("folder or other file");
  }
}
