package io.onefold.core.catalog;

import io.onefold.core.call.Done;
import io.onefold.core.codec.Tag;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ManifestId;
import java.util.List;

/** Changes to manifests and to the release log. Tags 100 to 119. */
public sealed interface ManifestChange<R> extends Change<R> {
  /** Appends extents to the manifest of an upload that is still running. */
  @Tag(100)
  record Stage(ManifestId manifest, List<Extent> extents) implements ManifestChange<Done> {}
}
