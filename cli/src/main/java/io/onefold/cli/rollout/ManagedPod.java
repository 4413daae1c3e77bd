package io.onefold.cli.rollout;

import java.time.Instant;
import java.util.Optional;

/**
 * One pod that a StatefulSet should have, as it was last seen.
 *
 * @param zone its own name if it is a zone of its own
 * @param outdated whether it is to be replaced; false if it is missing or already stopping
 * @param running whether its process runs, ready or not
 * @param readySince empty unless it is ready and not stopping
 * @param version its resource version, which changes with every change of the pod
 */
record ManagedPod(
    String name,
    String zone,
    boolean outdated,
    boolean running,
    Optional<Instant> readySince,
    String version) {
  static ManagedPod absent(String name) {
    return new ManagedPod(name, name, false, false, Optional.empty(), "");
  }

  boolean ready() {
    return readySince.isPresent();
  }
}
