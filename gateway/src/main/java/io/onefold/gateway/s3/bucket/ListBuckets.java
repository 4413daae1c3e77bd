package io.onefold.gateway.s3.bucket;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.NamespaceQuery;
import io.onefold.core.namespace.AccessKey;
import io.onefold.core.namespace.Bucket;
import io.onefold.core.namespace.BucketUsage;
import io.onefold.gateway.protocol.Dates;
import io.onefold.gateway.protocol.Numbers;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.Xml;
import io.onefold.gateway.s3.call.Call;
import io.onefold.gateway.s3.call.Owner;
import io.onefold.gateway.s3.call.Reply;
import java.util.List;

/** Lists the buckets that the caller may read. */
public record ListBuckets(Catalog catalog) {
  public Reply answer(Call call) {
    String prefix = call.parameter("prefix").orElse("");
    String after = call.parameter("continuation-token").orElse("");
    int limit =
        call.nonEmptyParameter("max-buckets")
            .map(text -> Numbers.atMost("max-buckets", text, Integer.MAX_VALUE))
            .orElse(Integer.MAX_VALUE);
    if (limit == 0) {
      throw S3Error.INVALID_ARGUMENT.because("max-buckets is at least 1");
    }
    List<Bucket> buckets =
        catalog.query(new NamespaceQuery.ListBuckets()).stream()
            .map(BucketUsage::bucket)
            .filter(bucket -> call.caller().may(AccessKey.Access.READ, bucket.name()))
            .filter(
                bucket -> bucket.name().startsWith(prefix) && bucket.name().compareTo(after) > 0)
            .filter(
                bucket ->
                    call.nonEmptyParameter("bucket-region")
                        .map(BucketLocation.region(bucket)::equals)
                        .orElse(true))
            .toList();
    Xml xml = Owner.add(Xml.document("ListAllMyBucketsResult"), "Owner").open("Buckets");
    for (Bucket bucket : buckets.subList(0, Math.min(limit, buckets.size()))) {
      xml.open("Bucket")
          .add("Name", bucket.name())
          .add("CreationDate", Dates.xml(bucket.createdMillis()))
          .add("BucketRegion", BucketLocation.region(bucket))
          .close();
    }
    xml.close().addIfPresent("Prefix", call.parameter("prefix"));
    return Reply.xml(
        buckets.size() > limit ? xml.add("ContinuationToken", buckets.get(limit - 1).name()) : xml);
  }
}
