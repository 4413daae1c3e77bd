package io.onefold.core.manifest;

/** An extent, with the manifest that lists it. */
public record Entry(ManifestId manifest, Extent extent) {
  public Position position() {
    return new Position(manifest, extent.offset());
  }
}
