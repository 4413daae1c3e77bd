package io.onefold.core.namespace;

import io.onefold.core.codec.Since;
import io.onefold.core.codec.Tag;
import java.util.List;
import java.util.Optional;

/** A page of a listing, in order. Of the metadata of its entries, it has only the storage class. */
public record ListingPage(List<Entry> entries, boolean truncated) {
  /** A line of a listing. */
  public sealed interface Entry {
    String key();
  }

  /** Stands for all the keys that start with {@code key}. */
  @Tag(0)
  public record CommonPrefix(String key) implements Entry {}

  /** An object or a delete marker. */
  @Tag(1)
  public record OfVersion(String key, ObjectVersion version, boolean latest) implements Entry {}

  /** An unfinished upload. */
  @Tag(2)
  public record OfUpload(
      String key,
      UploadId id,
      long startedMillis,
      Optional<Checksum.Plan> checksum,
      @Since(2) StorageClass storageClass)
      implements Entry {}

  /** The entries of one kind. */
  public <E extends Entry> List<E> only(Class<E> kind) {
    return entries.stream().filter(kind::isInstance).map(kind::cast).toList();
  }

  /** The entry after which the next page starts, if there is a next page. */
  public Optional<Entry> resumeAfter() {
    return truncated ? Optional.of(entries.get(entries.size() - 1)) : Optional.empty();
  }
}
