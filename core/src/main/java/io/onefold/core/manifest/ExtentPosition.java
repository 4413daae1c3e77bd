package io.onefold.core.manifest;

import io.onefold.core.codec.MessageId;
import io.onefold.core.kv.TableKey;
import io.onefold.core.kv.TableKeyReader;

/** The place of an extent in a manifest, by byte offset. */
@MessageId(1987594)
public record ExtentPosition(ManifestId manifest, long offset) {
  /** Sorts before every position. */
  public static final ExtentPosition START =
      new ExtentPosition(new ManifestId(UniqueName.FIRST), 0);

  public static ExtentPosition read(TableKeyReader key) {
    return new ExtentPosition(new ManifestId(UniqueName.read(key)), key.number());
  }

  public ExtentPosition plus(long bytes) {
    return new ExtentPosition(manifest, offset + bytes);
  }

  public TableKey key() {
    return manifest.name().key().number(offset);
  }
}
