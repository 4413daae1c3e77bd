package io.onefold.core.namespace;

import java.util.Optional;

/**
 * The page of a bucket's keys that a listing asks for.
 *
 * @param delimiter empty for none
 * @param after the page starts after this key or common prefix; empty for the first page
 */
public record ListingRange(
    String bucket, String prefix, String delimiter, String after, int limit) {
  public static final int MAX_LIMIT = 1000;

  /** The common prefix that a key is rolled up into, if any. */
  public Optional<String> commonPrefixOf(String key) {
    int at =
        delimiter.isEmpty() || !key.startsWith(prefix)
            ? -1
            : key.indexOf(delimiter, prefix.length());
    return at < 0 ? Optional.empty() : Optional.of(key.substring(0, at + delimiter.length()));
  }
}
