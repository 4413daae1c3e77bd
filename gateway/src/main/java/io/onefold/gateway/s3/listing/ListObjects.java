package io.onefold.gateway.s3.listing;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ObjectQuery;
import io.onefold.core.namespace.ListingPage;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.XmlWriter;
import io.onefold.gateway.s3.encryption.ServerSideEncryption;
import io.onefold.gateway.s3.request.AccountOwner;
import io.onefold.gateway.s3.request.AuthorizedRequest;
import io.onefold.gateway.s3.request.S3Reply;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.Base64;
import java.util.Optional;

/** ListObjects and ListObjectsV2. */
public record ListObjects(Catalog catalog, ServerSideEncryption sse) {
  public S3Reply version1(AuthorizedRequest request) {
    ListingParameters parameters =
        new ListingParameters(request, "max-keys", request.parameter("marker").orElse(""));
    ListingPage listing =
        sse.decrypt(catalog.query(new ObjectQuery.ListObjects(parameters.range())));
    ListingXml fields = new ListingXml(parameters);
    XmlWriter xml =
        XmlWriter.document("ListBucketResult")
            .add("Name", request.bucket())
            .add("Prefix", fields.encodeKeyMinimally(parameters.range().prefix()))
            .add("Marker", fields.encodeKey(parameters.range().after()))
            .addIfPresent(
                "NextMarker", listing.resumeAfter().map(last -> fields.encodeKey(last.key())));
    return finish(xml, parameters, listing, true);
  }

  public S3Reply version2(AuthorizedRequest request) {
    String type = request.nonEmptyParameter("list-type").orElse("1");
    if (type.equals("1")) {
      return version1(request);
    } else if (!type.equals("2")) {
      throw S3Error.INVALID_ARGUMENT.because("the list-type is 1 or 2");
    }
    Optional<String> token = request.parameter("continuation-token");
    Optional<String> startAfter = request.parameter("start-after");
    ListingParameters parameters =
        new ListingParameters(
            request,
            "max-keys",
            token
                .filter(text -> !text.isEmpty())
                .map(ListObjects::keyOf)
                .or(() -> startAfter)
                .orElse(""));
    ListingPage listing =
        sse.decrypt(catalog.query(new ObjectQuery.ListObjects(parameters.range())));
    ListingXml fields = new ListingXml(parameters);
    XmlWriter xml =
        XmlWriter.document("ListBucketResult")
            .add("Name", request.bucket())
            .add("Prefix", fields.encodeKey(parameters.range().prefix()))
            .addIfPresent("StartAfter", startAfter.map(fields::encodeKey))
            .addIfPresent("ContinuationToken", token)
            .addIfPresent(
                "NextContinuationToken", listing.resumeAfter().map(last -> tokenOf(last.key())))
            .add("KeyCount", listing.entries().size());
    return finish(
        xml,
        parameters,
        listing,
        Boolean.parseBoolean(request.parameter("fetch-owner").orElse("")));
  }

  private static S3Reply finish(
      XmlWriter xml, ListingParameters parameters, ListingPage listing, boolean withOwner) {
    ListingXml fields = new ListingXml(parameters);
    fields.addCommonFields(xml.add("MaxKeys", parameters.range().limit()), listing);
    for (ListingPage.OfVersion entry : listing.only(ListingPage.OfVersion.class)) {
      fields.open(xml, "Contents", entry);
      if (withOwner) {
        AccountOwner.add(xml, "Owner");
      }
      xml.close();
    }
    return fields.finish(xml, listing);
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
