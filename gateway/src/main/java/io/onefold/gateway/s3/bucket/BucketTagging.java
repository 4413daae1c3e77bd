package io.onefold.gateway.s3.bucket;

import io.onefold.core.catalog.BucketChange;
import io.onefold.core.catalog.Catalog;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.s3.request.AuthorizedRequest;
import io.onefold.gateway.s3.request.S3Reply;
import io.onefold.gateway.s3.request.TagSets;
import java.io.IOException;
import java.util.Map;

/** Gets, puts and deletes a bucket's tags. */
public record BucketTagging(Catalog catalog) {
  public S3Reply get(AuthorizedRequest request) {
    Map<String, String> tags = request.settings().tags();
    if (tags.isEmpty()) {
      throw S3Error.NO_SUCH_TAG_SET.because("the bucket has no tags");
    }
    return S3Reply.xml(TagSets.toXml(tags));
  }

  public S3Reply put(AuthorizedRequest request) throws IOException {
    catalog.change(
        new BucketChange.SetTags(
            request.bucket(), TagSets.inBody(request, TagSets.MAX_FOR_BUCKET)));
    return S3Reply.noContent();
  }

  public S3Reply delete(AuthorizedRequest request) {
    catalog.change(new BucketChange.SetTags(request.bucket(), Map.of()));
    return S3Reply.noContent();
  }
}
