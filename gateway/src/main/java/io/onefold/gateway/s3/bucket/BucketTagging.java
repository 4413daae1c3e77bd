package io.onefold.gateway.s3.bucket;

import io.onefold.core.catalog.BucketChange;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.NamespaceQuery;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.s3.call.Call;
import io.onefold.gateway.s3.call.Reply;
import io.onefold.gateway.s3.call.Tags;
import java.io.IOException;
import java.util.Map;

/** Gets, puts and deletes a bucket's tags. */
public record BucketTagging(Catalog catalog) {
  public Reply get(Call call) {
    Map<String, String> tags = catalog.query(new NamespaceQuery.GetBucket(call.bucket())).tags();
    if (tags.isEmpty()) {
      throw S3Error.NO_SUCH_TAG_SET.because("the bucket has no tags");
    }
    return Reply.xml(Tags.toXml(tags));
  }

  public Reply put(Call call) throws IOException {
    catalog.change(new BucketChange.SetTags(call.bucket(), Tags.inBody(call, Tags.MAX_FOR_BUCKET)));
    return Reply.noContent();
  }

  public Reply delete(Call call) {
    catalog.change(new BucketChange.SetTags(call.bucket(), Map.of()));
    return Reply.noContent();
  }
}
