package io.onefold.core.namespace;

import io.onefold.core.codec.Tag;
import io.onefold.core.manifest.ManifestId;

/** Which manifests hold an object's bytes. Copies of an object have the same manifests. */
public sealed interface ObjectManifests {
  /** One manifest, of which the object is a user. */
  @Tag(0)
  record Single(ManifestId manifest) implements ObjectManifests {}

  /**
   * The parts of a completed upload. The object is a user of that list, and the list of each
   * manifest.
   */
  @Tag(1)
  record Parts(UploadId list, int count) implements ObjectManifests {}
}
