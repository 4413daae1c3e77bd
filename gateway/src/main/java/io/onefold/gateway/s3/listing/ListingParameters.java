package io.onefold.gateway.s3.listing;

import io.onefold.core.namespace.ListingRange;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.s3.request.AuthorizedRequest;

/** The parameters that all listings share: the key range and the key encoding. Immutable. */
final class ListingParameters {
  private final ListingRange range;
  private final boolean encoded;

  ListingParameters(AuthorizedRequest request, String limitParameter, String after) {
    int limit =
        request
            .numberParameter(limitParameter, ListingRange.MAX_LIMIT)
            .orElse(ListingRange.MAX_LIMIT);
    range =
        new ListingRange(
            request.bucket(),
            request.parameter("prefix").orElse(""),
            request.parameter("delimiter").orElse(""),
            after,
            limit);
    String encoding = request.parameter("encoding-type").orElse("");
    encoded = encoding.equals("url");
    if (!encoded && !encoding.isEmpty()) {
      throw S3Error.INVALID_ARGUMENT.because("the only encoding-type is url");
    }
  }

  ListingRange range() {
    return range;
  }

  boolean isUrlEncoded() {
    return encoded;
  }
}
