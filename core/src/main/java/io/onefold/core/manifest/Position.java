package io.onefold.core.manifest;

import io.onefold.core.codec.MessageId;
import io.onefold.core.table.Key;
import io.onefold.core.table.KeyReader;

/** The place of an extent in a manifest, by byte offset. */
@MessageId(1987594)
public record Position(ManifestId manifest, long offset) {
  /** Sorts before every position. */
  public static final Position START = new Position(new ManifestId(Name.FIRST), 0);

  public static Position read(KeyReader key) {
    return new Position(new ManifestId(Name.read(key)), key.number());
  }

  public Position plus(long bytes) {
    return new Position(manifest, offset + bytes);
  }

  public Key key() {
    return manifest.name().key().number(offset);
  }
}
