package io.onefold.gateway.s3.object;

import io.onefold.core.access.S3Action;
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
  public S3Reply get(AuthorizedRequest request) {
    FoundObject object = FoundObject.lookUp(catalog, request);
    return S3Reply.xml(TagSets.toXml(object.metadata().tags())).version(object.plan());
  }

  public S3Reply put(AuthorizedRequest request) throws IOException {
    Map<String, String> tags = TagSets.inBody(request, TagSets.MAX_FOR_OBJECT);
    request.authorizer().require(S3Action.PUT_OBJECT_TAGGING, tags);
    return S3Reply.ok().version(set(request, tags));
  }

  public S3Reply delete(AuthorizedRequest request) {
    return S3Reply.noContent().version(set(request, Map.of()));
  }

  private ObjectChange.Stored set(AuthorizedRequest request, Map<String, String> tags) {
    return catalog.change(new ObjectChange.SetTags(request.name(), request.version(), tags));
  }
}
