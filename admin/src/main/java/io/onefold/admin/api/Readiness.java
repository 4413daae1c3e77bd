package io.onefold.admin.api;

import java.util.List;

/** Reports whether this process can serve requests. Called from many threads. */
public interface Readiness {
  /**
   * Returns one line for each reason why the process is not ready; empty if it is ready. Returns
   * promptly.
   */
  List<String> notReadyReasons();
}
