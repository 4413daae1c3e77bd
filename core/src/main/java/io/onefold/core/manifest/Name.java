package io.onefold.core.manifest;

import io.onefold.core.codec.MessageId;
import io.onefold.core.table.Key;
import io.onefold.core.table.KeyReader;

/**
 * The name of a reference or a manifest. It is never used twice: the catalog gives each run of a
 * process a session of its own, and the process counts within that.
 */
@MessageId(236258)
public record Name(Epoch epoch, long session, long serial) {
  /** Sorts before all others. */
  public static final Name FIRST = startOf(Epoch.ZERO);

  /** Sorts before every name of this epoch, and after all of earlier ones. */
  public static Name startOf(Epoch epoch) {
    return new Name(epoch, 0, 0);
  }

  public static Name read(KeyReader key) {
    return new Name(new Epoch(key.number(), key.number()), key.number(), key.number());
  }

  /** The name that sorts right after this one. */
  public Name successor() {
    return new Name(epoch, session, serial + 1);
  }

  public Key key() {
    return appendTo(Key.EMPTY);
  }

  public Key appendTo(Key start) {
    return start.number(epoch.incarnation()).number(epoch.number()).number(session).number(serial);
  }

  @Override
  public String toString() {
    return epoch + "." + session + "." + serial;
  }
}
