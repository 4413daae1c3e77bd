package io.onefold.coordinator.move;

import io.onefold.core.manifest.ExtentReference;
import io.onefold.core.manifest.ExtentSource;
import io.onefold.core.manifest.NodeId;
import java.util.Map;

/** One part of a rewrite, with the references that its targets are to take. */
record PlannedExtentCopy(EntryRewrite.Part part, Map<NodeId, ExtentReference> references) {
  /**
   * What the targets now store for the copies whose references were all taken, and the bytes sent
   * for that.
   */
  record Results(Map<PlannedExtentCopy, ExtentSource> stored, long bytesSent) {}
}
