package io.onefold.core.manifest;

import io.onefold.core.codec.MessageId;
import io.onefold.core.kv.TableKey;
import io.onefold.core.kv.TableKeyReader;
import java.util.Comparator;

/** The place of an extent in a manifest, by byte offset. */
@MessageId(1987594)
public record ExtentPosition(ManifestId manifest, long offset) {
  /** Sorts before every position. */
  public static final ExtentPosition START =
      new ExtentPosition(new ManifestId(UniqueName.FIRST), 0);

  /** By manifest, which is about the order of upload, and then by offset. */
  public static final Comparator<ExtentPosition> ORDER =
      Comparator.<ExtentPosition, Epoch>comparing(position -> position.manifest.name().epoch())
          .thenComparingLong(position -> position.manifest.name().session())
          .thenComparingLong(position -> position.manifest.name().serial())
          .thenComparingLong(ExtentPosition::offset);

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
