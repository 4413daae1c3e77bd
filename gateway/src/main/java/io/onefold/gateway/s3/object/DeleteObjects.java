package io.onefold.gateway.s3.object;

import io.onefold.core.access.S3Action;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ObjectChange.Deleted;
import io.onefold.core.catalog.ObjectChange.Target;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.VersionId;
import io.onefold.core.namespace.WriteCondition;
import io.onefold.gateway.authorization.RequestAuthorizer;
import io.onefold.gateway.protocol.KeyAndIdParser;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.S3Exception;
import io.onefold.gateway.protocol.XmlElement;
import io.onefold.gateway.protocol.XmlWriter;
import io.onefold.gateway.s3.encryption.EncryptedEtagConditions;
import io.onefold.gateway.s3.encryption.ServerSideEncryption;
import io.onefold.gateway.s3.request.AuthorizedRequest;
import io.onefold.gateway.s3.request.S3Reply;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Deletes up to 1,000 objects or versions, most often in one commit. */
public record DeleteObjects(Catalog catalog, ServerSideEncryption sse) {
  private static final int MAX_KEYS = 1000;

  public S3Reply answer(AuthorizedRequest request) throws IOException {
    XmlElement document = request.xml("Delete", AuthorizedRequest.LARGE_XML_BYTES);
    List<XmlElement> objects = document.all("Object");
    if (objects.isEmpty() || objects.size() > MAX_KEYS) {
      throw S3Error.MALFORMED_XML.because("a request deletes 1 to " + MAX_KEYS + " objects");
    }
    boolean quiet = Boolean.parseBoolean(document.textOf("Quiet").orElse("").strip());
    XmlWriter xml = XmlWriter.document("DeleteResult");
    List<Target> targets = new ArrayList<>();
    for (XmlElement object : objects) {
      // Skipping a misspelt version or condition would delete what the client meant to keep.
      object.allowOnly("Key", "VersionId", "ETag", "Size", "LastModifiedTime");
      String key = object.require("Key").text();
      Optional<String> version = object.textOf("VersionId").filter(id -> !id.isEmpty());
      try {
        if (key.isEmpty()) {
          throw S3Error.INVALID_ARGUMENT.because("a key cannot be empty");
        }
        ObjectName name = new ObjectName(request.bucket(), KeyAndIdParser.key(key));
        Optional<VersionId> id = version.map(KeyAndIdParser::version);
        WriteCondition condition =
            DeleteObject.condition(
                object.textOf("ETag"), object.textOf("Size"), object.textOf("LastModifiedTime"));
        RequestAuthorizer authorizer = request.authorizer().on(name, id);
        authorizer.require(S3Action.DELETE_OBJECT);
        authorizer.requireMayTest(condition);
        targets.add(
            new Target(
                name.key(), id, new EncryptedEtagConditions(sse).forCatalog(name, id, condition)));
      } catch (S3Exception e) {
        if (e.error() == S3Error.ACCESS_DENIED && !request.authorizer().hasPolicy()) {
          // Only a policy tells keys apart, so the whole request is refused.
          throw e;
        }

        addError(xml, key, version, e);
      }
    }
    List<Deleted> results = new DeleteObject(catalog, sse).deleteAll(request, targets);
    for (int i = 0; i < targets.size(); i++) {
      addResult(xml, targets.get(i), results.get(i), quiet);
    }
    return S3Reply.xml(xml);
  }

  private static void addResult(XmlWriter xml, Target target, Deleted deleted, boolean quiet) {
    if (!deleted.allowed()) {
      addError(xml, target.key(), target.version(), DeleteObject.errorFor(deleted));
    } else if (!quiet) {
      xml.open("Deleted").add("Key", target.key()).addIfPresent("VersionId", target.version());
      deleted
          .marker()
          .ifPresent(marker -> xml.add("DeleteMarker", true).add("DeleteMarkerVersionId", marker));
      xml.close();
    }
  }

  private static void addError(XmlWriter xml, String key, Optional<?> version, S3Exception error) {
    xml.open("Error")
        .add("Key", key)
        .addIfPresent("VersionId", version)
        .add("Code", error.error().code())
        .add("Message", error.getMessage())
        .close();
  }
}
