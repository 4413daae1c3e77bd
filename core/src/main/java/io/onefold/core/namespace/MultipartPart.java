package io.onefold.core.namespace;

import io.onefold.core.manifest.ManifestId;
import java.util.Optional;

/** A part of a multipart upload, or of the object that it became. */
public record MultipartPart(
    int number,
    long size,
    String etag,
    Optional<Checksum> checksum,
    long modifiedMillis,
    ManifestId manifest) {
  public static final int MAX_NUMBER = 10_000;

  public MultipartPart with(ManifestId changed) {
    return new MultipartPart(number, size, etag, checksum, modifiedMillis, changed);
  }

  public MultipartPart withDigests(String otherEtag, Optional<Checksum> otherChecksum) {
    return new MultipartPart(number, size, otherEtag, otherChecksum, modifiedMillis, manifest);
  }
}
