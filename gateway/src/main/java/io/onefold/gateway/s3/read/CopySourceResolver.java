package io.onefold.gateway.s3.read;

import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.RequestedRange;
import io.onefold.core.namespace.VersionId;
import io.onefold.core.rpc.Refusal;
import io.onefold.gateway.authorization.RequestAuthorizer;
import io.onefold.gateway.protocol.KeyAndIdParser;
import io.onefold.gateway.protocol.PercentEncoding;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.S3Exception;
import io.onefold.gateway.protocol.S3Request;
import io.onefold.gateway.s3.encryption.ServerSideEncryption;
import io.onefold.gateway.s3.request.S3Reply;
import java.util.Optional;

/**
 * Resolves the object that a copy is made from.
 *
 * @param withSpaces the name with a space for each plus that was not percent-encoded, which is how
 *     Go clients write a space
 */
public record CopySourceResolver(
    S3Request request, ObjectName name, ObjectName withSpaces, Optional<VersionId> version) {
  public static final String HEADER = "x-amz-copy-source";

  public static CopySourceResolver of(S3Request request) {
    String[] sides = request.header(HEADER).orElse("").split("\\?versionId=", 2);
    ObjectName name = parseName(sides[0]);

    return new CopySourceResolver(
        request,
        name,
        new ObjectName(name.bucket(), parseName(sides[0].replace('+', ' ')).key()),
        sides.length == 2 ? Optional.of(KeyAndIdParser.version(sides[1])) : Optional.empty());
  }

  /** The header in the one spelling that a policy's conditions see. */
  public String toHeader() {
    return name.bucket() + "/" + name.key() + version.map(id -> "?versionId=" + id).orElse("");
  }

  /**
   * Finds and decrypts the object, which the caller must be allowed to read, and which must meet
   * the {@code x-amz-copy-source-if-} conditions.
   */
  public FoundObject find(
      RequestAuthorizer authorizer,
      ServerSideEncryption sse,
      RequestedRange requestedRange,
      boolean locate) {
    FoundObject object;
    try {
      object = findEitherSpelling(authorizer, requestedRange, locate);
      object = object.decrypted(sse.forCopySource(request, object.content()));
    } catch (S3Exception e) {
      // Drop the error's headers: the client would take them to describe the destination.
      throw (e.error() == S3Error.METHOD_NOT_ALLOWED ? S3Error.INVALID_REQUEST : e.error())
          .because("the source of the copy: " + e.getMessage());
    }
    if (!ReadPreconditions.isModified(request, HEADER + "-", object)) {
      throw ReadPreconditions.failed();
    }
    return object;
  }

  /** Adds the source's version id to a reply, if its bucket is versioned. */
  public static S3Reply describe(S3Reply reply, FoundObject source) {
    return source.plan().versioned()
        ? reply.header(HEADER + "-version-id", source.plan().version().id())
        : reply;
  }

  private FoundObject findEitherSpelling(
      RequestAuthorizer authorizer, RequestedRange requestedRange, boolean locate) {
    try {
      return FoundObject.read(authorizer.on(name, version), requestedRange, locate);
    } catch (S3Exception | Refusal e) {
      S3Error error =
          e instanceof Refusal refusal ? S3Error.of(refusal.reason()) : ((S3Exception) e).error();
      if (withSpaces.equals(name)
          || (error != S3Error.NO_SUCH_KEY && error != S3Error.NO_SUCH_VERSION)) {
        throw e;
      }
      return FoundObject.read(authorizer.on(withSpaces, version), requestedRange, locate);
    }
  }

  private static ObjectName parseName(String encoded) {
    String path = PercentEncoding.decodeHeader(HEADER, encoded, PercentEncoding::decode);
    ObjectName name = S3Request.split(path.startsWith("/") ? path.substring(1) : path);
    if (name.key().isEmpty()) {
      throw S3Error.INVALID_ARGUMENT.because(HEADER + " must be BUCKET/KEY");
    }
    return name;
  }
}
