package io.onefold.cluster.session;

import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.topology.ClusterRecord;
import java.util.Optional;

/**
 * The process's part in opening and renewing its session. {@link SessionKeeper} calls it on the
 * thread that runs the heartbeat.
 */
public interface SessionCallbacks {
  /**
   * Checks the catalog against the process's folders and settings, and may create the cluster.
   * Returns false if the process must wait and retry. A refusal as {@code FOREIGN} or {@code
   * INVALID} ends the process.
   *
   * @param cluster empty if the catalog has no cluster yet
   */
  boolean checkCluster(Optional<ClusterRecord> cluster);

  ClusterChange.OpenSession openSessionRequest();

  /** Labels the process's folders with the cluster's format, before the process acts on it. */
  void adoptFormat(int format);

  /** Called each time that a session has been opened. */
  void onSessionOpened();
}
