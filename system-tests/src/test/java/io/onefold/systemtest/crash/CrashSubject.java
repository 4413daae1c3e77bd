package io.onefold.systemtest.crash;

import java.nio.file.Path;
import java.util.List;

/** What is crashed: a program that loads some stores, and the audit of what it was promised. */
interface CrashSubject {
  String name();

  /** The main class of the child. Its arguments are the folder, a seed, and then these. */
  Class<?> program();

  List<String> arguments();

  /** Whether the child needs a jar. Opening all of the tests' jars would slow its start. */
  default boolean needs(String jar) {
    return jar.matches(".*(onefold|leveldb|zstd|ratis|slf4j)[^/]*");
  }

  /** About how many syncs, renames and deletions the child makes before its load begins. */
  int callsToStart();

  /** Globs for calls that the load makes too seldom for a kill at random to meet them often. */
  default List<String> rareCalls() {
    return List.of();
  }

  /** Whether the child goes on with its load after a sync has failed. */
  default boolean outlastsFailedSync() {
    return true;
  }

  /** Takes in a line that the child printed with {@link CrashWorkload#report}. */
  void observe(String event, long number);

  /** Starts the stores in a copy of the folder, and compares them with all that was observed. */
  void audit(Path folder);
}
