package io.onefold.gateway.s3.bucket;

import io.onefold.core.namespace.Bucket;
import io.onefold.gateway.protocol.XmlWriter;
import io.onefold.gateway.s3.request.AuthorizedRequest;
import io.onefold.gateway.s3.request.S3Reply;

/** GetBucketLocation and HeadBucket. A location is only a label, and does not affect placement. */
public final class HeadBucketAndLocation {
  private HeadBucketAndLocation() {}

  static String region(Bucket bucket) {
    return bucket.location().isEmpty() ? "us-east-1" : bucket.location();
  }

  public static S3Reply get(AuthorizedRequest request) {
    return S3Reply.xml(
        XmlWriter.document("LocationConstraint").text(request.settings().location()));
  }

  public static S3Reply head(AuthorizedRequest request) {
    return S3Reply.ok().header("x-amz-bucket-region", region(request.settings()));
  }
}
