package io.onefold.gateway.s3.bucket;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.NamespaceQuery;
import io.onefold.core.namespace.Bucket;
import io.onefold.gateway.protocol.XmlWriter;
import io.onefold.gateway.s3.request.AuthorizedRequest;
import io.onefold.gateway.s3.request.S3Reply;

/** GetBucketLocation and HeadBucket. A location is only a label: it has no say in placement. */
public record BucketLocation(Catalog catalog) {
  static String region(Bucket bucket) {
    return bucket.location().isEmpty() ? "us-east-1" : bucket.location();
  }

  public S3Reply get(AuthorizedRequest call) {
    return S3Reply.xml(XmlWriter.document("LocationConstraint").text(find(call).location()));
  }

  public S3Reply head(AuthorizedRequest call) {
    return S3Reply.ok().header("x-amz-bucket-region", region(find(call)));
  }

  private Bucket find(AuthorizedRequest call) {
    return catalog.query(new NamespaceQuery.GetBucket(call.bucket()));
  }
}
