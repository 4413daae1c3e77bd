package io.onefold.core.catalog;

import io.onefold.core.call.Done;
import io.onefold.core.codec.Tag;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.manifest.NewManifest;
import io.onefold.core.namespace.Checksum;
import io.onefold.core.namespace.Condition;
import io.onefold.core.namespace.Metadata;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.Storage;
import io.onefold.core.namespace.UploadId;
import java.util.List;
import java.util.Optional;

/** Changes to multipart uploads. Tags 40 to 59. */
public sealed interface UploadChange<R> extends Change<R> {
  /** A part as the gateway saw it when it worked out the object's ETag and checksum. */
  record Chosen(int number, ManifestId manifest) {}

  @Tag(40)
  record Start(
      ObjectName name, Storage storage, Metadata metadata, Optional<Checksum.Plan> checksum)
      implements UploadChange<UploadId> {}

  /** Commits a manifest as a part, in place of any with that number. Answers with the time. */
  @Tag(41)
  record PutPart(
      ObjectName name,
      UploadId upload,
      int number,
      NewManifest manifest,
      String etag,
      Optional<Checksum> checksum)
      implements UploadChange<Long> {}

  /** Makes the chosen parts the key's latest version, and releases the others. */
  @Tag(42)
  record Complete(
      ObjectName name,
      UploadId upload,
      List<Chosen> parts,
      String etag,
      Optional<Checksum> checksum,
      Condition condition)
      implements UploadChange<ObjectChange.Stored> {}

  @Tag(43)
  record Abort(ObjectName name, UploadId upload) implements UploadChange<Done> {}

  /** Aborts a bounded number of stale uploads, and answers how many. */
  @Tag(44)
  record ExpireUploads(long startedBeforeMillis) implements UploadChange<Integer> {}
}
