package io.onefold.gateway.s3.object;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ObjectChange;
import io.onefold.gateway.s3.read.FoundObject;
import io.onefold.gateway.s3.request.AuthorizedRequest;
import io.onefold.gateway.s3.request.S3Reply;
import io.onefold.gateway.s3.request.TagSets;
import java.io.IOException;
import java.util.Map;

/** Gets, puts and deletes the tags of a version. */
public record ObjectTagging(Catalog catalog) {
  public S3Reply get(AuthorizedRequest call) {
    FoundObject object = FoundObject.by(catalog, call);
    return S3Reply.xml(TagSets.toXml(object.metadata().tags())).version(object.reading());
  }

  public S3Reply put(AuthorizedRequest call) throws IOException {
    return S3Reply.ok().version(set(call, TagSets.inBody(call, TagSets.MAX_FOR_OBJECT)));
  }

  public S3Reply delete(AuthorizedRequest call) {
    return S3Reply.noContent().version(set(call, Map.of()));
  }

  private ObjectChange.Stored set(AuthorizedRequest call, Map<String, String> tags) {
    return catalog.change(new ObjectChange.SetTags(call.name(), call.version(), tags));
  }
}
