package io.onefold.core.manifest;

/** An extent, with the manifest that lists it. */
public record ManifestEntry(ManifestId manifest, Extent extent) {
  public ExtentPosition position() {
    return new ExtentPosition(manifest, extent.offset());
  }
}
