package io.onefold.gateway.s3.listing;

import io.onefold.core.namespace.Checksum;
import io.onefold.core.namespace.ListingPage;
import io.onefold.core.namespace.ListingRange;
import io.onefold.gateway.protocol.EtagText;
import io.onefold.gateway.protocol.PercentEncoding;
import io.onefold.gateway.protocol.S3Dates;
import io.onefold.gateway.protocol.XmlWriter;
import io.onefold.gateway.s3.request.S3Reply;

/**
 * Writes the parts of a reply that all listings share, with keys in the encoding asked for.
 * Immutable.
 */
final class ListingXml {
  private final ListingRange range;
  private final boolean encoded;

  ListingXml(ListingParameters parameters) {
    range = parameters.range();
    encoded = parameters.isUrlEncoded();
  }

  /** Percent-encodes a key or prefix if the client asked for {@code encoding-type=url}. */
  String encodeKey(String key) {
    return encoded ? PercentEncoding.encodePath(key) : key;
  }

  /** For a field that some clients decode and others do not: encodes only what it must. */
  String encodeKeyMinimally(String key) {
    return encoded
        ? PercentEncoding.encode(key, c -> c != '%' && c != '+' && XmlWriter.isPortable(c))
        : key;
  }

  /** Adds the fields that are the same in every kind of listing. */
  XmlWriter addCommonFields(XmlWriter xml, ListingPage listing) {
    if (!range.delimiter().isEmpty()) {
      xml.add("Delimiter", encodeKey(range.delimiter()));
    }
    if (encoded) {
      xml.add("EncodingType", "url");
    }
    return xml.add("IsTruncated", listing.truncated());
  }

  /** Opens an entry's element, with all that is known of the version but its id. */
  XmlWriter open(XmlWriter xml, String element, ListingPage.OfVersion entry) {
    xml.open(element)
        .add("Key", encodeKey(entry.key()))
        .add("LastModified", S3Dates.xml(entry.version().modifiedMillis()));
    entry
        .version()
        .content()
        .ifPresent(
            content ->
                xml.add("ETag", EtagText.quoted(content.etag()))
                    .addIfPresent("ChecksumAlgorithm", content.checksum().map(Checksum::algorithm))
                    .addIfPresent("ChecksumType", content.checksum().map(Checksum::type))
                    .add("Size", content.size())
                    .add("StorageClass", entry.version().metadata().storageClass()));
    return xml;
  }

  /** Adds the common prefixes, which come last. */
  S3Reply finish(XmlWriter xml, ListingPage listing) {
    for (ListingPage.CommonPrefix common : listing.only(ListingPage.CommonPrefix.class)) {
      xml.open("CommonPrefixes").add("Prefix", encodeKey(common.key())).close();
    }
    return S3Reply.xml(xml);
  }
}
