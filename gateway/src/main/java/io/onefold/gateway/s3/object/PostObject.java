package io.onefold.gateway.s3.object;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.namespace.ObjectMetadata;
import io.onefold.core.namespace.ObjectName;
import io.onefold.gateway.content.ContentStore;
import io.onefold.gateway.payload.ChecksumInputStream;
import io.onefold.gateway.protocol.EtagText;
import io.onefold.gateway.protocol.PercentEncoding;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.S3Exception;
import io.onefold.gateway.protocol.XmlWriter;
import io.onefold.gateway.s3.encryption.ObjectEncryption;
import io.onefold.gateway.s3.encryption.ServerSideEncryption;
import io.onefold.gateway.s3.request.AuthorizedRequest;
import io.onefold.gateway.s3.request.S3Reply;
import io.onefold.gateway.s3.request.WriteHeaders;
import java.io.IOException;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.Optional;

/**
 * Stores the file of an HTML form, whose fields arrive here as headers, and answers as the form
 * asks.
 */
public record PostObject(Catalog catalog, ContentStore contentStore, ServerSideEncryption sse) {
  private static final int MAX_REDIRECT_LENGTH = 4 << 10;

  public S3Reply answer(AuthorizedRequest request) throws IOException {
    Optional<URI> redirect =
        request
            .parameter("success_action_redirect")
            .or(() -> request.parameter("redirect"))
            .map(PostObject::redirect);
    ObjectMetadata metadata = WriteHeaders.metadata(request);
    ObjectEncryption encryption = sse.forWrite(request.head(), request.settings());
    ChecksumInputStream body = request.data(Optional.empty());
    ObjectChange.Stored stored =
        new PutObject(catalog, contentStore, sse)
            .store(request, request.settings(), encryption, body, metadata);
    String etag = encryption.etagOf(body.digests().etag());
    S3Reply reply =
        redirect.isPresent()
            ? seeOther(redirect.get(), request.name(), etag)
            : status(request, etag).header("Location", request.url());
    return encryption
        .describe(reply)
        .etag(etag)
        .version(stored)
        .expiration(stored.expiry())
        .checksum(body.digests().checksum());
  }

  private static S3Reply status(AuthorizedRequest request, String etag) {
    return switch (request.parameter("success_action_status").orElse("")) {
      case "200" -> S3Reply.ok();
      case "201" ->
          S3Reply.xml(
              201,
              new XmlWriter()
                  .open("PostResponse")
                  .add("Location", request.url())
                  .add("Bucket", request.bucket())
                  .add("Key", request.name().key())
                  .add("ETag", EtagText.quoted(etag)));
      default -> S3Reply.noContent();
    };
  }

  private static S3Reply seeOther(URI page, ObjectName name, String etag) {
    String[] sides = page.toASCIIString().split("#", 2);
    String query =
        "bucket="
            + name.bucket()
            + "&key="
            + PercentEncoding.encode(name.key())
            + "&etag="
            + PercentEncoding.encode(EtagText.quoted(etag));
    return new S3Reply(303)
        .header(
            "Location",
            sides[0]
                + (page.getRawQuery() == null ? "?" : "&")
                + query
                + (sides.length == 2 ? "#" + sides[1] : ""));
  }

  private static URI redirect(String text) {
    S3Exception invalid =
        S3Error.INVALID_ARGUMENT.because(
            "success_action_redirect must be an http or https URL of up to "
                + MAX_REDIRECT_LENGTH
                + " bytes");
    try {
      URI page = new URI(text);
      boolean web =
          "http".equalsIgnoreCase(page.getScheme()) || "https".equalsIgnoreCase(page.getScheme());
      if (!web || page.toASCIIString().length() > MAX_REDIRECT_LENGTH) {
        throw invalid;
      }
      return page;
    } catch (URISyntaxException e) {
      throw invalid;
    }
  }
}
