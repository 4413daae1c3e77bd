package io.onefold.core.manifest;

import java.util.List;

/**
 * An upload whose bytes are on the nodes, ready to be committed as part of an object.
 *
 * @param tail the extents that have not been staged in the catalog already
 */
public record NewManifest(ManifestId id, long length, List<Extent> tail) {}
