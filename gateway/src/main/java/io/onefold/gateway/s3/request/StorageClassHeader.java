package io.onefold.gateway.s3.request;

import io.onefold.core.namespace.ObjectMetadata;
import io.onefold.core.namespace.StorageClass;
import io.onefold.gateway.protocol.S3Error;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Reads and writes {@code x-amz-storage-class}. */
public final class StorageClassHeader {
  public static final String HEADER = "x-amz-storage-class";

  /** Clients expect these to need a restore, or another kind of bucket. */
  private static final Set<String> UNSUPPORTED =
      Set.of("GLACIER", "DEEP_ARCHIVE", "OUTPOSTS", "SNOW", "EXPRESS_ONEZONE");

  private StorageClassHeader() {}

  static StorageClass of(AuthorizedRequest request) {
    return request
        .nonEmptyHeader(HEADER)
        .map(name -> parse(name.toUpperCase(Locale.ROOT)))
        .orElse(StorageClass.STANDARD);
  }

  /** The header's value in a response. S3 leaves it out for {@code STANDARD}. */
  public static Optional<StorageClass> shown(ObjectMetadata metadata) {
    return metadata.storageClass() == StorageClass.STANDARD
        ? Optional.empty()
        : Optional.of(metadata.storageClass());
  }

  private static StorageClass parse(String name) {
    if (UNSUPPORTED.contains(name)) {
      throw S3Error.NOT_IMPLEMENTED.because("Onefold does not support the storage class " + name);
    }
    return Stream.of(StorageClass.values())
        .filter(known -> known.name().equals(name))
        .findFirst()
        .orElseThrow(
            () ->
                S3Error.INVALID_STORAGE_CLASS.because(
                    HEADER + " is one of " + List.of(StorageClass.values())));
  }
}
