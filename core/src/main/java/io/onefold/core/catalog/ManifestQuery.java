package io.onefold.core.catalog;

import io.onefold.core.codec.Tag;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ManifestId;
import java.util.List;

/** Reads of manifests and of the release log. Tags 100 to 119. */
public sealed interface ManifestQuery<R> extends Query<R> {
  /** A page of the extents that overlap the bytes {@code from} to {@code to}, the last excluded. */
  @Tag(100)
  record Extents(ManifestId manifest, long from, long to) implements ManifestQuery<List<Extent>> {}
}
