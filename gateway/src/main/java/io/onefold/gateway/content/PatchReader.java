package io.onefold.gateway.content;

import static java.util.stream.Collectors.toMap;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.PatchDescriptor;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.PatchQuery;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.patch.PatchCodec;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.nio.ByteBuffer;
import java.util.Map;

/**
 * Rebuilds the bytes of an entry that is a patch. It reads the patch, and of each base only the
 * range that the patch uses. Thread-safe. Throws a {@link Refusal} if one of them cannot be read;
 * {@code MISSING} may mean that the entry has changed since it was looked up.
 */
record PatchReader(Catalog catalog, PatchCodec codec, ExtentReader extents) {
  byte[] rebuild(Extent entry, PatchDescriptor patch) {
    ByteBuffer encoded = ByteBuffer.allocate(patch.size());
    extents.readStored(entry, 0, patch.size()).forEach(encoded::put);
    Map<Fingerprint, ManifestEntry> bases =
        catalog.query(new PatchQuery.Bases(patch.baseFingerprints())).stream()
            .collect(toMap(base -> base.extent().fingerprint(), base -> base));
    ByteBuffer source = ByteBuffer.allocate(patch.sourceLength());
    for (PatchDescriptor.BaseRange range : patch.bases()) {
      ManifestEntry base = bases.get(range.base());
      if (base == null) {
        throw new Refusal(
            RefusalReason.MISSING, "the base " + range.base() + " of a patch is gone");
      }
      extents
          .read(base.manifest(), base.extent(), range.offset(), range.end())
          .forEach(source::put);
    }
    return codec.decode(patch, encoded.array(), source.array()).bytes();
  }
}
