package io.onefold.gateway.content;

import io.onefold.core.encryption.AuthenticatedCipher;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.manifest.NewManifest;
import io.onefold.core.namespace.WriteEncodingOptions;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;

/**
 * Stores and reads the bytes of manifests. Implementations are thread-safe, and throw cluster
 * failures as {@code Refusal}.
 */
public interface ContentStore {
  /**
   * Data that is stored on the nodes but not yet committed. Close it after committing or abandoning
   * the manifest.
   */
  interface Written extends AutoCloseable {
    NewManifest manifest();

    @Override
    void close();
  }

  /**
   * Reads a stream to its end and stores it on all its replicas. If the manifest is never
   * committed, its references are collected as strays once their epoch is fenced. The stream's own
   * exceptions pass through unchanged.
   *
   * @param inline whether extents that earlier inline writes stored may be sent without their
   *     bytes. The time that the write takes then shows whether they are stored.
   */
  Written write(InputStream body, WriteEncodingOptions storage, boolean inline) throws IOException;

  /**
   * The bytes {@code from} to {@code to} of a manifest, the last excluded, read ahead and checked.
   * The stream gives all of them or throws; {@code MISSING} means that the manifest was dropped.
   * Its {@code transferTo} copies nothing. It must be closed.
   *
   * @param known the first of the extents in that range, if the caller has them; may be empty
   */
  InputStream read(ManifestId manifest, long from, long to, List<Extent> known);

  /**
   * A view of this store for one request, which also writes and reads data under a client's key.
   */
  ContentStore withCustomerKey(AuthenticatedCipher cipher);
}
