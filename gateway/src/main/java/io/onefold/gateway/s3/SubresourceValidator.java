package io.onefold.gateway.s3;

import static java.util.stream.Collectors.toUnmodifiableSet;

import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.S3Request;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Checks the query parameters that change what a request is about. Ignoring one could overwrite or
 * delete an object, so a request is refused unless its operation understands them. S3 ignores every
 * other parameter, and so does Onefold. It has no state.
 */
final class SubresourceValidator {
  /** Amazon's, and the appends and links of other stores. */
  private static final Set<String> UNSUPPORTED_ON_OBJECTS =
      names("annotation append renameObject restore select select-type symlink torrent");

  private static final Set<String> UNSUPPORTED_ON_BUCKETS =
      names(
          """
          abac accelerate analytics intelligent-tiering inventory logging
          metadataAnnotationTable metadataConfiguration metadataInventoryTable metadataJournalTable
          metadataTable metrics notification replication requestPayment session website
          """);

  private static final Set<String> SUPPORTED =
      names(
          """
          acl attributes cors delete encryption legal-hold lifecycle list-type location object-lock
          ownershipControls policy policyStatus publicAccessBlock retention tagging uploads
          versioning versions
          """);

  /** These name one version, upload or part of an object. */
  private static final Set<String> SELECTORS = names("partNumber uploadId versionId");

  private SubresourceValidator() {}

  /**
   * Refuses a request with a subresource that is not its operation's. Case is ignored here, so that
   * a misspelt {@code versionid} does not delete the latest version.
   *
   * @param operation empty if the request fits none
   */
  static void check(S3Request request, Optional<S3OperationType> operation) {
    boolean reads = operation.filter(S3OperationType::reads).isPresent();
    for (Map.Entry<String, String> parameter : request.query()) {
      if (operation.isPresent() && operation.get().acceptsParameter(parameter.getKey())) {
        continue;
      }
      String name = parameter.getKey().toLowerCase(Locale.ROOT);
      String what = request.method() + " with ?" + parameter.getKey();
      // A link to an object may carry an application's own parameter, such as session=1.
      boolean inLink = reads && !request.name().key().isEmpty() && !parameter.getValue().isEmpty();
      if (UNSUPPORTED_ON_OBJECTS.contains(name)
          || (UNSUPPORTED_ON_BUCKETS.contains(name) && !inLink)) {
        throw S3Error.NOT_IMPLEMENTED.because("Onefold does not support " + what);
      } else if (SUPPORTED.contains(name) && !inLink) {
        throw S3Error.METHOD_NOT_ALLOWED.because("S3 has no such " + what + " for this path");
      } else if (SELECTORS.contains(name) && !reads && operation.isPresent()) {
        throw S3Error.INVALID_ARGUMENT.because(
            operation.get().title() + " takes no ?" + parameter.getKey());
      }
    }
  }

  private static Set<String> names(String words) {
    return Stream.of(words.strip().toLowerCase(Locale.ROOT).split("\\s+", -1))
        .collect(toUnmodifiableSet());
  }
}
