package io.onefold.gateway.s3.listing;

import io.onefold.core.namespace.Checksum;
import io.onefold.core.namespace.ListingPage;
import io.onefold.core.namespace.ListingRange;
import io.onefold.gateway.protocol.NumberParser;
import io.onefold.gateway.protocol.PercentEncoding;
import io.onefold.gateway.protocol.RequestIdentifiers;
import io.onefold.gateway.protocol.S3Dates;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.XmlWriter;
import io.onefold.gateway.s3.request.AuthorizedRequest;
import io.onefold.gateway.s3.request.S3Reply;

/** What all listings share: the window that a request asks for, and how keys are written. */
final class ListingParameters {
  private final ListingRange window;
  private final boolean encoded;

  ListingParameters(AuthorizedRequest call, String limitParameter, String after) {
    int limit =
        call.nonEmptyParameter(limitParameter)
            .map(text -> NumberParser.atMost(limitParameter, text, ListingRange.MAX_LIMIT))
            .orElse(ListingRange.MAX_LIMIT);
    window =
        new ListingRange(
            call.bucket(),
            call.parameter("prefix").orElse(""),
            call.parameter("delimiter").orElse(""),
            after,
            limit);
    String encoding = call.parameter("encoding-type").orElse("");
    encoded = encoding.equals("url");
    if (!encoded && !encoding.isEmpty()) {
      throw S3Error.INVALID_ARGUMENT.because("the only encoding-type is url");
    }
  }

  ListingRange window() {
    return window;
  }

  /** A key, or a part of one, as the client wants it. */
  String show(String key) {
    return encoded ? PercentEncoding.encodePath(key) : key;
  }

  /** For a field that some clients decode and others do not: encodes only what it must. */
  String showSparingly(String key) {
    return encoded
        ? PercentEncoding.encode(key, c -> c != '%' && c != '+' && XmlWriter.isPortable(c))
        : key;
  }

  /** Adds the fields that are the same in every kind of listing. */
  XmlWriter describe(XmlWriter xml, ListingPage listing) {
    if (!window.delimiter().isEmpty()) {
      xml.add("Delimiter", show(window.delimiter()));
    }
    if (encoded) {
      xml.add("EncodingType", "url");
    }
    return xml.add("IsTruncated", listing.truncated());
  }

  /** Opens an entry's element, with all that is known of the version but its id. */
  XmlWriter open(XmlWriter xml, String element, ListingPage.OfVersion entry) {
    xml.open(element)
        .add("Key", show(entry.key()))
        .add("LastModified", S3Dates.xml(entry.version().modifiedMillis()));
    entry
        .version()
        .content()
        .ifPresent(
            content ->
                xml.add("ETag", RequestIdentifiers.quoted(content.etag()))
                    .addIfPresent("ChecksumAlgorithm", content.checksum().map(Checksum::algorithm))
                    .addIfPresent("ChecksumType", content.checksum().map(Checksum::type))
                    .add("Size", content.size())
                    .add("StorageClass", "STANDARD"));
    return xml;
  }

  /** Adds the common prefixes, which come last. */
  S3Reply finish(XmlWriter xml, ListingPage listing) {
    for (ListingPage.CommonPrefix common : listing.only(ListingPage.CommonPrefix.class)) {
      xml.open("CommonPrefixes").add("Prefix", show(common.key())).close();
    }
    return S3Reply.xml(xml);
  }
}
