package io.onefold.core.manifest;

import io.onefold.core.codec.MessageId;
import io.onefold.core.kv.TableKey;
import io.onefold.core.kv.TableKeyReader;

/**
 * The name of a reference or a manifest. It is never used twice: the catalog gives each start of a
 * process a session of its own, and the process counts within that.
 */
@MessageId(236258)
public record UniqueName(Epoch epoch, long session, long serial) {
  /** Sorts before all others. */
  public static final UniqueName FIRST = startOf(Epoch.ZERO);

  /** Sorts before every name of this epoch, and after all of earlier ones. */
  public static UniqueName startOf(Epoch epoch) {
    return new UniqueName(epoch, 0, 0);
  }

  public static UniqueName read(TableKeyReader key) {
    return new UniqueName(new Epoch(key.number(), key.number()), key.number(), key.number());
  }

  /** The name that sorts right after this one. */
  public UniqueName successor() {
    return new UniqueName(epoch, session, serial + 1);
  }

  public TableKey key() {
    return appendTo(TableKey.EMPTY);
  }

  public TableKey appendTo(TableKey start) {
    return start.number(epoch.incarnation()).number(epoch.number()).number(session).number(serial);
  }

  @Override
  public String toString() {
    return epoch + "." + session + "." + serial;
  }
}
