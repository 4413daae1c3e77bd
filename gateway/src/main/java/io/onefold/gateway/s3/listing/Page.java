package io.onefold.gateway.s3.listing;

import io.onefold.core.namespace.Checksum;
import io.onefold.core.namespace.Listing;
import io.onefold.core.namespace.Window;
import io.onefold.gateway.protocol.Dates;
import io.onefold.gateway.protocol.Ids;
import io.onefold.gateway.protocol.Numbers;
import io.onefold.gateway.protocol.Percent;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.Xml;
import io.onefold.gateway.s3.call.Call;
import io.onefold.gateway.s3.call.Reply;

/** What all listings share: the window that a request asks for, and how keys are written. */
final class Page {
  private final Window window;
  private final boolean encoded;

  Page(Call call, String limitParameter, String after) {
    int limit =
        call.nonEmptyParameter(limitParameter)
            .map(text -> Numbers.atMost(limitParameter, text, Window.MAX_LIMIT))
            .orElse(Window.MAX_LIMIT);
    window =
        new Window(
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

  Window window() {
    return window;
  }

  /** A key, or a part of one, as the client wants it. */
  String show(String key) {
    return encoded ? Percent.encodePath(key) : key;
  }

  /** For a field that some clients decode and others do not: encodes only what it must. */
  String showSparingly(String key) {
    return encoded ? Percent.encode(key, c -> c != '%' && c != '+' && Xml.isPortable(c)) : key;
  }

  /** Adds the fields that are the same in every kind of listing. */
  Xml describe(Xml xml, Listing listing) {
    if (!window.delimiter().isEmpty()) {
      xml.add("Delimiter", show(window.delimiter()));
    }
    if (encoded) {
      xml.add("EncodingType", "url");
    }
    return xml.add("IsTruncated", listing.truncated());
  }

  /** Opens an entry's element, with all that is known of the version but its id. */
  Xml open(Xml xml, String element, Listing.OfVersion entry) {
    xml.open(element)
        .add("Key", show(entry.key()))
        .add("LastModified", Dates.xml(entry.version().modifiedMillis()));
    entry
        .version()
        .content()
        .ifPresent(
            content ->
                xml.add("ETag", Ids.quoted(content.etag()))
                    .addIfPresent("ChecksumAlgorithm", content.checksum().map(Checksum::algorithm))
                    .addIfPresent("ChecksumType", content.checksum().map(Checksum::type))
                    .add("Size", content.size())
                    .add("StorageClass", "STANDARD"));
    return xml;
  }

  /** Adds the common prefixes, which come last. */
  Reply finish(Xml xml, Listing listing) {
    for (Listing.CommonPrefix common : listing.only(Listing.CommonPrefix.class)) {
      xml.open("CommonPrefixes").add("Prefix", show(common.key())).close();
    }
    return Reply.xml(xml);
  }
}
