package io.onefold.core.namespace;

import java.util.List;
import java.util.Optional;

/**
 * One step of a search for the users of manifests.
 *
 * @param objects as {@code bucket/key}; a key with several versions may come again in a later step
 * @param next where to go on, unless the search is over
 */
public record ManifestUsersPage(List<String> objects, Optional<byte[]> next) {}
