package io.onefold.gateway.content;

import io.onefold.core.block.Chunking;
import io.onefold.core.block.Compression;
import io.onefold.core.block.DedupScope;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.manifest.NewManifest;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;

/** Stores and reads the bytes of manifests. Failures of the cluster are refusals. */
public interface ContentStore {
  /** Bytes that are on the nodes. Commit the manifest, or give it up, and then close this. */
  interface Written extends AutoCloseable {
    NewManifest manifest();

    @Override
    void close();
  }

  /**
   * Reads a stream to its end and stores it on all its replicas. What is never committed is swept
   * away behind the fence. The stream's own exceptions pass through unchanged.
   */
  Written write(InputStream body, Chunking chunking, Compression compression, DedupScope scope)
      throws IOException;

  /**
   * The bytes {@code from} to {@code to} of a manifest, the last excluded, read ahead and checked.
   * The stream gives all of them or throws; {@code MISSING} means that the manifest was dropped.
   * Its {@code transferTo} copies nothing. It must be closed.
   *
   * @param known the first of the extents in that range, if the caller has them; may be empty
   */
  InputStream read(ManifestId manifest, long from, long to, List<Extent> known);
}
