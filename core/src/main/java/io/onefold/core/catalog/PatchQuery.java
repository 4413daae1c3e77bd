package io.onefold.core.catalog;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.codec.Since;
import io.onefold.core.codec.Tag;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ManifestEntry;
import java.util.List;
import java.util.Optional;

/** Reads of patches and their bases. */
public sealed interface PatchQuery<R> extends CatalogQuery<R> {
  /** The hidden entries of those of these extents that are bases. */
  @Tag(112)
  @Since(2)
  record Bases(List<Fingerprint> extents) implements PatchQuery<List<ManifestEntry>> {}

  /** Whether the entries of a manifest may become patches. */
  enum Patchability {
    ALLOWED,
    /** It was written under a policy without patches. */
    FORBIDDEN,
    /** It has lost its last user, and will be dropped. */
    DELETED,
    /** Its upload has not committed, it has been dropped, or it is a base's. */
    UNCOMMITTED
  }

  /** A manifest's patchability, and its entry that holds some byte. */
  record EntryStatus(Patchability patchability, Optional<Extent> entry) {}

  /** One answer for each position, which may lie anywhere in an entry. */
  @Tag(113)
  @Since(2)
  record StatusAt(List<ExtentPosition> positions) implements PatchQuery<List<EntryStatus>> {}

  /** Consecutive entries, a patch among them, that hold the bytes of one uploaded extent. */
  record PatchedCopy(Fingerprint extent, List<Extent> entries) {}

  /** Finds a patched copy, if there is one, of the extents with these prefixes. */
  @Tag(114)
  @Since(2)
  record PatchedCopies(List<Long> prefixes) implements PatchQuery<List<PatchedCopy>> {
    public static final int MAX_PREFIXES = 256;
  }

  /**
   * Up to {@code limit} of the entries that are patches against a base, in the order of their
   * positions.
   */
  @Tag(115)
  @Since(2)
  record UsersOfBase(Fingerprint base, ExtentPosition from, int limit)
      implements PatchQuery<ManifestQuery.EntryPage> {}

  @Tag(180)
  @Since(2)
  record HasPatches() implements PatchQuery<Boolean> {}

  /**
   * A base that may no longer be worth keeping, because a patch against it or a copy of it has
   * gone.
   *
   * @param changes how often that has happened since its last review
   */
  record BaseToReview(Fingerprint base, long changes) {}

  /** A page of the bases that await a review, from that fingerprint on. */
  @Tag(181)
  @Since(2)
  record BasesToReview(Fingerprint from) implements PatchQuery<List<BaseToReview>> {
    public static final int PAGE = 1024;
  }
}
