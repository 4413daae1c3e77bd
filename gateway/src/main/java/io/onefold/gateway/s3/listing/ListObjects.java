package io.onefold.gateway.s3.listing;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ObjectQuery;
import io.onefold.core.namespace.Listing;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.Xml;
import io.onefold.gateway.s3.call.Call;
import io.onefold.gateway.s3.call.Owner;
import io.onefold.gateway.s3.call.Reply;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.Base64;
import java.util.Optional;

/** ListObjects and ListObjectsV2. */
public record ListObjects(Catalog catalog) {
  public Reply version1(Call call) {
    Page page = new Page(call, "max-keys", call.parameter("marker").orElse(""));
    Listing listing = catalog.query(new ObjectQuery.ListObjects(page.window()));
    Xml xml =
        Xml.document("ListBucketResult")
            .add("Name", call.bucket())
            .add("Prefix", page.showSparingly(page.window().prefix()))
            .add("Marker", page.show(page.window().after()))
            .addIfPresent("NextMarker", listing.resumeAfter().map(last -> page.show(last.key())));
    return finish(xml, page, listing, true);
  }

  public Reply version2(Call call) {
    String type = call.nonEmptyParameter("list-type").orElse("1");
    if (type.equals("1")) {
      return version1(call);
    } else if (!type.equals("2")) {
      throw S3Error.INVALID_ARGUMENT.because("the list-type is 1 or 2");
    }
    Optional<String> token = call.parameter("continuation-token");
    Optional<String> startAfter = call.parameter("start-after");
    Page page =
        new Page(
            call,
            "max-keys",
            token
                .filter(text -> !text.isEmpty())
                .map(ListObjects::keyOf)
                .or(() -> startAfter)
                .orElse(""));
    Listing listing = catalog.query(new ObjectQuery.ListObjects(page.window()));
    Xml xml =
        Xml.document("ListBucketResult")
            .add("Name", call.bucket())
            .add("Prefix", page.show(page.window().prefix()))
            .addIfPresent("StartAfter", startAfter.map(page::show))
            .addIfPresent("ContinuationToken", token)
            .addIfPresent(
                "NextContinuationToken", listing.resumeAfter().map(last -> tokenOf(last.key())))
            .add("KeyCount", listing.entries().size());
    return finish(
        xml, page, listing, Boolean.parseBoolean(call.parameter("fetch-owner").orElse("")));
  }

  private static Reply finish(Xml xml, Page page, Listing listing, boolean withOwner) {
    page.describe(xml.add("MaxKeys", page.window().limit()), listing);
    for (Listing.OfVersion entry : listing.only(Listing.OfVersion.class)) {
      page.open(xml, "Contents", entry);
      if (withOwner) {
        Owner.add(xml, "Owner");
      }
      xml.close();
    }
    return page.finish(xml, listing);
  }

  private static String tokenOf(String key) {
    return Base64.getUrlEncoder().withoutPadding().encodeToString(key.getBytes(UTF_8));
  }

  private static String keyOf(String token) {
    try {
      return UTF_8
          .newDecoder()
          .decode(ByteBuffer.wrap(Base64.getUrlDecoder().decode(token)))
          .toString();
    } catch (IllegalArgumentException | CharacterCodingException e) {
      throw S3Error.INVALID_ARGUMENT.because(
          "the continuation token is not one that Onefold gave out");
    }
  }
}
