package io.onefold.coordinator.policy;

import io.onefold.core.manifest.ManifestId;
import io.onefold.core.manifest.NewManifest;
import io.onefold.core.namespace.StorageOptions;

/** Reads a manifest's bytes and writes them again, as a gateway would. Thread-safe. */
public interface ManifestCopier {
  /**
   * The caller must hold a lease until it has committed the result. Throws a refusal if it fails.
   */
  NewManifest copy(ManifestId source, long length, StorageOptions storage);
}
