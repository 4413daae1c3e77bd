package io.onefold.server;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.DataKeyChange;
import io.onefold.core.catalog.DataKeyQuery;
import io.onefold.core.encryption.DataKey;
import io.onefold.core.encryption.DataKeyHolder;
import io.onefold.core.encryption.EncryptionKey;
import io.onefold.core.encryption.WrappedKey;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.security.SecureRandom;
import java.time.Instant;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Unwraps the catalog's data key into the process's key ring, and creates that key in a cluster
 * that has none. A wrong master key throws a {@link Refusal} that ends the process. Only the
 * session's thread calls it.
 */
final class DataKeyLoader {
  private static final Logger LOG = LoggerFactory.getLogger(DataKeyLoader.class);
  private static final int FORMAT_WITH_ENCRYPTION = 2;

  private final ServerSettings settings;
  private final DataKeyHolder keys;
  private final Catalog catalog;
  private final SecureRandom random;
  private boolean loaded;

  DataKeyLoader(ServerSettings settings, DataKeyHolder keys, Catalog catalog, SecureRandom random) {
    this.settings = settings;
    this.keys = keys;
    this.catalog = catalog;
    this.random = random;
  }

  /** Call it before each new session, since the catalog may have been restored. */
  void reload(int format) {
    loaded = false;
    loadOnce(format);
  }

  void loadOnce(int format) {
    if (loaded || format < FORMAT_WITH_ENCRYPTION) {
      return;
    }
    Optional<WrappedKey> stored = catalog.query(new DataKeyQuery.FindDataKey());
    if (settings.masterKey().isPresent()) {
      EncryptionKey masterKey = settings.masterKey().get();
      load(stored.orElseGet(() -> create(masterKey)), masterKey);
    } else if (stored.isPresent()
        && (settings.has(ProcessRole.GATEWAY) || settings.has(ProcessRole.NODE))) {
      LOG.warn(
          "this cluster has a master key, but {} is not set; this process cannot read, write or patch SSE-S3 data",
          DataKeyHolder.VARIABLE);
    }
    loaded = true;
  }

  /** A catalog that was restored from before the data key gets the one that is still in memory. */
  private WrappedKey create(EncryptionKey masterKey) {
    DataKey key = keys.find().orElseGet(() -> DataKey.generate(random));
    return catalog.change(new DataKeyChange.CreateDataKey(key.id(), key.wrap(masterKey)));
  }

  /** A process that has the data key already keeps running after the master key has changed. */
  private void load(WrappedKey stored, EncryptionKey masterKey) {
    if (keys.find().filter(key -> key.id().equals(stored.id())).isEmpty()) {
      keys.load(
          DataKey.unwrap(stored.id(), stored.ciphertext(), masterKey, random)
              .orElseThrow(() -> wrongKey(stored)));
    }
  }

  private static Refusal wrongKey(WrappedKey stored) {
    return new Refusal(
        RefusalReason.INVALID,
        "%s is the wrong encryption key for this cluster; give the master key that was set at %s. Nothing was changed"
            .formatted(
                DataKeyHolder.VARIABLE, Instant.ofEpochSecond(stored.wrappedMillis() / 1000)));
  }
}
