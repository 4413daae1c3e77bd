package io.onefold.coordinator.policy;

import io.onefold.core.manifest.ManifestId;
import io.onefold.core.manifest.NewManifest;
import io.onefold.core.namespace.WriteEncodingOptions;

/** Reads a manifest's bytes and writes them again, as a gateway would. Thread-safe. */
public interface ManifestDataCopier {
  /**
   * The caller must hold a lease until it has committed the result. Throws a refusal if it fails.
   */
  NewManifest copy(ManifestId source, long length, WriteEncodingOptions storage);
}
