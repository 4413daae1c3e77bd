package io.onefold.core.namespace;

import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Who besides the owner may use a bucket or an object. One account owns everything, so these are
 * all the ACLs that differ.
 */
public enum CannedAcl {
  PRIVATE,
  PUBLIC_READ,
  PUBLIC_READ_WRITE,
  /** Any access key may read. */
  AUTHENTICATED_READ;

  /** Its name in S3, such as {@code public-read}. */
  public String title() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  public static Optional<CannedAcl> parse(String title) {
    return Stream.of(values()).filter(acl -> acl.title().equals(title)).findFirst();
  }
}
