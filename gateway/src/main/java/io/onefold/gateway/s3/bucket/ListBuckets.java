package io.onefold.gateway.s3.bucket;

import io.onefold.core.access.S3Action;
import io.onefold.core.catalog.BucketQuery;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.namespace.Bucket;
import io.onefold.core.namespace.BucketUsage;
import io.onefold.gateway.protocol.S3Dates;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.XmlWriter;
import io.onefold.gateway.s3.request.AccountOwner;
import io.onefold.gateway.s3.request.AuthorizedRequest;
import io.onefold.gateway.s3.request.S3Reply;
import java.util.List;

/** Lists the buckets that the caller may read. */
public record ListBuckets(Catalog catalog) {
  public S3Reply answer(AuthorizedRequest request) {
    String prefix = request.parameter("prefix").orElse("");
    String after = request.parameter("continuation-token").orElse("");
    int limit = request.numberParameter("max-buckets", Integer.MAX_VALUE).orElse(Integer.MAX_VALUE);
    if (limit == 0) {
      throw S3Error.INVALID_ARGUMENT.because("max-buckets is at least 1");
    }
    List<Bucket> buckets =
        catalog.query(new BucketQuery.ListBuckets()).stream()
            .map(BucketUsage::bucket)
            .filter(
                bucket ->
                    request.caller().requester().isGranted(S3Action.LIST_BUCKET, bucket.name()))
            .filter(
                bucket -> bucket.name().startsWith(prefix) && bucket.name().compareTo(after) > 0)
            .filter(
                bucket ->
                    request
                        .nonEmptyParameter("bucket-region")
                        .map(HeadBucketAndLocation.region(bucket)::equals)
                        .orElse(true))
            .toList();
    XmlWriter xml =
        AccountOwner.add(XmlWriter.document("ListAllMyBucketsResult"), "Owner").open("Buckets");
    for (Bucket bucket : buckets.subList(0, Math.min(limit, buckets.size()))) {
      xml.open("Bucket")
          .add("Name", bucket.name())
          .add("CreationDate", S3Dates.xml(bucket.createdMillis()))
          .add("BucketRegion", HeadBucketAndLocation.region(bucket))
          .close();
    }
    xml.close().addIfPresent("Prefix", request.parameter("prefix"));
    return S3Reply.xml(
        buckets.size() > limit ? xml.add("ContinuationToken", buckets.get(limit - 1).name()) : xml);
  }
}
