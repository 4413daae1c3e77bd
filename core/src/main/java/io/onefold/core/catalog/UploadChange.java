package io.onefold.core.catalog;

import io.onefold.core.codec.Tag;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.manifest.NewManifest;
import io.onefold.core.namespace.Checksum;
import io.onefold.core.namespace.ObjectMetadata;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.UploadId;
import io.onefold.core.namespace.WriteCondition;
import io.onefold.core.namespace.WriteEncodingOptions;
import io.onefold.core.rpc.Done;
import java.util.List;
import java.util.Optional;

/** Changes to multipart uploads. */
public sealed interface UploadChange<R> extends CatalogChange<R> {
  /** A part as the gateway saw it when it worked out the object's ETag and checksum. */
  record ChosenPart(int number, ManifestId manifest) {}

  @Tag(40)
  record Start(
      ObjectName name,
      WriteEncodingOptions storage,
      ObjectMetadata metadata,
      Optional<Checksum.Plan> checksum)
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
      List<ChosenPart> parts,
      String etag,
      Optional<Checksum> checksum,
      WriteCondition condition)
      implements UploadChange<ObjectChange.Stored> {}

  @Tag(43)
  record Abort(ObjectName name, UploadId upload) implements UploadChange<Done> {}

  /** Aborts a bounded number of stale uploads, and answers how many. */
  @Tag(44)
  record ExpireUploads(long startedBeforeMillis) implements UploadChange<Integer> {}
}
