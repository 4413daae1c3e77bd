package io.onefold.gateway.s3.object;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ObjectChange;
import io.onefold.gateway.s3.call.Call;
import io.onefold.gateway.s3.call.Reply;
import io.onefold.gateway.s3.call.Tags;
import io.onefold.gateway.s3.read.Found;
import java.io.IOException;
import java.util.Map;

/** Gets, puts and deletes the tags of a version. */
public record ObjectTagging(Catalog catalog) {
  public Reply get(Call call) {
    Found object = Found.by(catalog, call);
    return Reply.xml(Tags.toXml(object.metadata().tags())).version(object.reading());
  }

  public Reply put(Call call) throws IOException {
    return Reply.ok().version(set(call, Tags.inBody(call, Tags.MAX_FOR_OBJECT)));
  }

  public Reply delete(Call call) {
    return Reply.noContent().version(set(call, Map.of()));
  }

  private ObjectChange.Stored set(Call call, Map<String, String> tags) {
    return catalog.change(new ObjectChange.SetTags(call.name(), call.version(), tags));
  }
}
