package io.onefold.gateway.content;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.manifest.NodeId;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Remembers the nodes that the latest extents went to, and forgets the least recently used first.
 * Thread-safe. What it says may be stale. Extents of different scopes never share a fingerprint, so
 * one instance serves all scopes.
 */
final class InlineDedupCache {
  /** An entry takes about 200 bytes, so this is about a twentieth of the heap. */
  private static final int HEAP_BYTES_PER_EXTENT = 4096;

  private final long capacity;
  private final Map<Fingerprint, List<NodeId>> nodes = new LinkedHashMap<>(16, 0.75f, true);

  InlineDedupCache(long capacity) {
    this.capacity = capacity;
  }

  static InlineDedupCache sizedByHeap() {
    return new InlineDedupCache(Runtime.getRuntime().maxMemory() / HEAP_BYTES_PER_EXTENT);
  }

  /** Returns no nodes if the extent is not remembered. */
  synchronized List<NodeId> nodesOf(Fingerprint extent) {
    return nodes.getOrDefault(extent, List.of());
  }

  synchronized void remember(Fingerprint extent, List<NodeId> holders) {
    nodes.put(extent, holders);
    if (nodes.size() > capacity) {
      nodes.remove(nodes.keySet().iterator().next());
    }
  }
}
