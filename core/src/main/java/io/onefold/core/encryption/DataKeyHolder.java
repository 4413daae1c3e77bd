package io.onefold.core.encryption;

import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.util.Optional;

/**
 * Holds the data key in a process's memory, once the process has unwrapped it. It never calls the
 * catalog, so a node may use it under its commit lock. Thread-safe.
 */
public final class DataKeyHolder {
  /** The variable that gives a process the master key. */
  public static final String VARIABLE = "ONEFOLD_ENCRYPTION_KEY";

  private final boolean hasMasterKey;
  private volatile Optional<DataKey> dataKey = Optional.empty();

  public DataKeyHolder(boolean hasMasterKey) {
    this.hasMasterKey = hasMasterKey;
  }

  /** The ring of a process that was given no master key. */
  public static DataKeyHolder empty() {
    return new DataKeyHolder(false);
  }

  public static DataKeyHolder holding(DataKey key) {
    DataKeyHolder ring = new DataKeyHolder(true);
    ring.load(key);
    return ring;
  }

  /** Whether the process was given a master key, even if it has not reached the catalog yet. */
  public boolean hasMasterKey() {
    return hasMasterKey;
  }

  public void load(DataKey key) {
    dataKey = Optional.of(key);
  }

  public Optional<DataKey> find() {
    return dataKey;
  }

  /** The data key. Refused as {@code UNAVAILABLE} if the process lacks it. */
  public DataKey require() {
    return dataKey.orElseThrow(
        () ->
            new Refusal(
                RefusalReason.UNAVAILABLE,
                hasMasterKey
                    ? "this process has not read the data key from the catalog yet"
                    : "this needs the encryption key, and the process was started without "
                        + VARIABLE));
  }
}
