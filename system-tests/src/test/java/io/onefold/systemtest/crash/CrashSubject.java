package io.onefold.systemtest.crash;

import java.nio.file.Path;
import java.util.List;

/** A component under crash test: a workload program, and an audit of its acknowledged writes. */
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

  /** Globs for calls that are too rare for a random kill to hit them often. */
  default List<String> rareCalls() {
    return List.of();
  }

  /** Whether the child continues its workload after a failed fsync. */
  default boolean survivesFailedSync() {
    return true;
  }

  /** Records an event that the child printed with {@link CrashWorkload#report}. */
  void observe(String event, long number);

  /** Starts the stores in a copy of the folder, and compares them with all that was observed. */
  void audit(Path folder);
}
