package io.onefold.gateway.s3.bucket;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.NamespaceQuery;
import io.onefold.core.namespace.Bucket;
import io.onefold.gateway.protocol.Xml;
import io.onefold.gateway.s3.call.Call;
import io.onefold.gateway.s3.call.Reply;

/** GetBucketLocation and HeadBucket. A location is only a label: it has no say in placement. */
public record BucketLocation(Catalog catalog) {
  static String region(Bucket bucket) {
    return bucket.location().isEmpty() ? "us-east-1" : bucket.location();
  }

  public Reply get(Call call) {
    return Reply.xml(Xml.document("LocationConstraint").text(find(call).location()));
  }

  public Reply head(Call call) {
    return Reply.ok().header("x-amz-bucket-region", region(find(call)));
  }

  private Bucket find(Call call) {
    return catalog.query(new NamespaceQuery.GetBucket(call.bucket()));
  }
}
