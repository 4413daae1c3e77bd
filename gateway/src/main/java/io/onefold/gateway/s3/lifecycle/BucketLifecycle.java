package io.onefold.gateway.s3.lifecycle;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.LifecycleChange;
import io.onefold.core.catalog.LifecycleQuery;
import io.onefold.core.codec.Formats;
import io.onefold.core.lifecycle.LifecycleRule;
import io.onefold.core.namespace.Bucket;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.s3.request.AuthorizedRequest;
import io.onefold.gateway.s3.request.S3Reply;
import java.io.IOException;
import java.util.List;

/** Gets, puts and deletes a bucket's lifecycle rules. */
public record BucketLifecycle(Catalog catalog) {
  private static final int MAX_XML_BYTES = 1 << 20;

  public S3Reply get(AuthorizedRequest request) {
    List<LifecycleRule> rules = rulesOf(request);
    if (rules.isEmpty()) {
      throw S3Error.NO_SUCH_LIFECYCLE_CONFIGURATION.because("the bucket has no lifecycle rules");
    }
    return withTransitionDefault(S3Reply.xml(LifecycleXmlWriter.write(rules)));
  }

  public S3Reply put(AuthorizedRequest request) throws IOException {
    catalog.change(
        new LifecycleChange.SetRules(
            request.bucket(),
            LifecycleXmlParser.parse(request.xml(LifecycleXmlParser.ROOT, MAX_XML_BYTES))));
    return withTransitionDefault(S3Reply.ok());
  }

  public S3Reply delete(AuthorizedRequest request) {
    if (!rulesOf(request).isEmpty()) {
      catalog.change(new LifecycleChange.SetRules(request.bucket(), List.of()));
    }
    return S3Reply.noContent();
  }

  /** At format 1 a bucket has no rules, and the catalog cannot be asked for them. */
  private List<LifecycleRule> rulesOf(AuthorizedRequest request) {
    Bucket bucket = request.settings();
    boolean mayHaveRules = bucket.hasLifecycle() || catalog.format() > Formats.FIRST;
    return mayHaveRules ? catalog.query(new LifecycleQuery.GetRules(bucket.name())) : List.of();
  }

  /** S3 names its default in every answer, whether or not there are transitions. */
  private static S3Reply withTransitionDefault(S3Reply reply) {
    return reply.header("x-amz-transition-default-minimum-object-size", "all_storage_classes_128K");
  }
}
