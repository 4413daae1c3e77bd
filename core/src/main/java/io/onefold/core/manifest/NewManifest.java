package io.onefold.core.manifest;

import io.onefold.core.codec.Since;
import io.onefold.core.namespace.WriteEncodingOptions;
import java.util.List;
import java.util.Optional;

/**
 * An upload whose bytes are on the nodes, ready to be committed as part of an object.
 *
 * @param tail the extents that have not been staged in the catalog already
 * @param storage how it was written; empty at format 1
 */
public record NewManifest(
    ManifestId id,
    long length,
    List<Extent> tail,
    @Since(2) Optional<WriteEncodingOptions> storage) {
  /** A manifest as format 1 has it. */
  public NewManifest(ManifestId id, long length, List<Extent> tail) {
    this(id, length, tail, Optional.empty());
  }

  public boolean allowsPatches() {
    return storage.map(WriteEncodingOptions::deltas).orElse(true);
  }
}
