package io.onefold.cluster.session;

import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.topology.ClusterState;
import java.util.Optional;

/** A process that wants a session. */
public interface SessionOwner {
  /**
   * Checks the catalog against the process's folders and settings, and may found the cluster.
   * Answers false to wait. A refusal as {@code FOREIGN} or {@code INVALID} ends the process.
   *
   * @param cluster empty if the catalog is
   */
  boolean checkCluster(Optional<ClusterState> cluster);

  ClusterChange.OpenSession openSessionRequest();

  /** Labels the process's folders with the cluster's format, before the process acts on it. */
  void adoptFormat(int format);

  /** Called each time that a session has been opened. */
  void onSessionOpened();
}
