package io.onefold.admin.api;

import java.util.List;

/** Whether this process can serve. */
public interface Readiness {
  /** What stands in the way, a line each; empty when the process is ready. Answers promptly. */
  List<String> obstacles();
}
