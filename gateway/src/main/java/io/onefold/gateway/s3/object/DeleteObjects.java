package io.onefold.gateway.s3.object;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.catalog.ObjectChange.Deleted;
import io.onefold.core.catalog.ObjectChange.Target;
import io.onefold.gateway.protocol.Element;
import io.onefold.gateway.protocol.Ids;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.S3Exception;
import io.onefold.gateway.protocol.Xml;
import io.onefold.gateway.s3.call.Call;
import io.onefold.gateway.s3.call.Reply;
import io.onefold.gateway.s3.read.Preconditions;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Deletes up to 1,000 objects or versions, most often in one commit. */
public record DeleteObjects(Catalog catalog) {
  private static final int MAX_KEYS = 1000;

  public Reply answer(Call call) throws IOException {
    Element request = call.xml("Delete", Call.LARGE_XML_BYTES);
    List<Element> objects = request.all("Object");
    if (objects.isEmpty() || objects.size() > MAX_KEYS) {
      throw S3Error.MALFORMED_XML.because("a request deletes 1 to " + MAX_KEYS + " objects");
    }
    boolean quiet = Boolean.parseBoolean(request.textOf("Quiet").orElse("").strip());
    Xml xml = Xml.document("DeleteResult");
    List<Target> targets = new ArrayList<>();
    for (Element object : objects) {
      String key = object.require("Key").text();
      Optional<String> version = object.textOf("VersionId").filter(id -> !id.isEmpty());
      try {
        if (key.isEmpty()) {
          throw S3Error.INVALID_ARGUMENT.because("a key cannot be empty");
        }
        targets.add(
            new Target(
                Ids.key(key),
                version.map(Ids::version),
                DeleteObject.condition(
                    object.textOf("ETag"),
                    object.textOf("Size"),
                    object.textOf("LastModifiedTime"))));
      } catch (S3Exception e) {
        addError(xml, key, version, e);
      }
    }
    int done = 0;
    do {
      for (Deleted deleted :
          catalog.change(
              new ObjectChange.Delete(call.bucket(), targets.subList(done, targets.size())))) {
        addResult(xml, targets.get(done++), deleted, quiet);
      }
    } while (done < targets.size());
    return Reply.xml(xml);
  }

  private static void addResult(Xml xml, Target target, Deleted deleted, boolean quiet) {
    if (!deleted.allowed()) {
      addError(xml, target.key(), target.version(), Preconditions.failed());
    } else if (!quiet) {
      xml.open("Deleted").add("Key", target.key()).addIfPresent("VersionId", target.version());
      deleted
          .marker()
          .ifPresent(marker -> xml.add("DeleteMarker", true).add("DeleteMarkerVersionId", marker));
      xml.close();
    }
  }

  private static void addError(Xml xml, String key, Optional<?> version, S3Exception error) {
    xml.open("Error")
        .add("Key", key)
        .addIfPresent("VersionId", version)
        .add("Code", error.error().code())
        .add("Message", error.getMessage())
        .close();
  }
}
