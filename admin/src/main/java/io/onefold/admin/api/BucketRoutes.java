package io.onefold.admin.api;

import io.onefold.admin.json.BucketJson;
import io.onefold.core.admin.BucketSpace;
import io.onefold.core.block.Chunking;
import io.onefold.core.block.Compression;
import io.onefold.core.block.StoragePolicy;
import io.onefold.core.catalog.BucketChange;
import io.onefold.core.catalog.BucketQuery;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;

/**
 * Routes that list buckets and get or set their storage policies and quotas. Buckets are created
 * and deleted on the S3 port. Thread-safe; failures are thrown as {@link Refusal}.
 */
final class BucketRoutes {
  private final Catalog catalog;

  BucketRoutes(Catalog catalog) {
    this.catalog = catalog;
  }

  List<AdminRoute> routes() {
    return List.of(
        AdminRoute.api("GET", "/buckets", request -> list()),
        AdminRoute.api("GET", "/buckets/{name}/policy", this::policy),
        AdminRoute.api("PUT", "/buckets/{name}/policy", this::setPolicy),
        AdminRoute.api("GET", "/buckets/{name}/quota", request -> withBucket(request, this::space)),
        AdminRoute.api("PUT", "/buckets/{name}/quota", this::setQuota));
  }

  private AdminReply list() {
    return AdminReply.ok(
        catalog.query(new BucketQuery.ListBuckets()).stream().map(BucketJson::of).toList());
  }

  private AdminReply policy(AdminRequest request) {
    return withBucket(request, name -> catalog.query(new BucketQuery.GetBucket(name)).policy());
  }

  private AdminReply setPolicy(AdminRequest request) throws IOException {
    JsonRequestBody body = request.body("chunking", "compression", "scope", "deltas", "inline");
    return withBucket(
        request,
        name ->
            catalog.change(
                new BucketChange.SetPolicy(
                    name,
                    body.enumValue("chunking", Chunking.class),
                    body.enumValue("compression", Compression.class),
                    body.enumValue("scope", StoragePolicy.Sharing.class),
                    changed(name, body.flag("deltas"), StoragePolicy::deltas),
                    changed(name, body.flag("inline"), StoragePolicy::inline))));
  }

  /**
   * Leaves out a value that changes nothing, so that a policy can be read and put back at format 1.
   */
  private Optional<Boolean> changed(
      String bucket, Optional<Boolean> given, Predicate<StoragePolicy> field) {
    return given.filter(
        wanted -> wanted != field.test(catalog.query(new BucketQuery.GetBucket(bucket)).policy()));
  }

  private AdminReply setQuota(AdminRequest request) throws IOException {
    Optional<Long> bytes = request.body("quotaBytes").count("quotaBytes");
    return withBucket(
        request,
        name ->
            bytes.isPresent()
                ? BucketSpace.of(catalog.change(new BucketChange.SetQuota(name, bytes.get())))
                : space(name));
  }

  private BucketSpace space(String bucket) {
    return catalog.query(new BucketQuery.ListBuckets()).stream()
        .filter(listed -> listed.bucket().name().equals(bucket))
        .findFirst()
        .map(BucketSpace::of)
        .orElseThrow(
            () -> new Refusal(RefusalReason.NO_SUCH_BUCKET, "there is no bucket with that name"));
  }

  /** Answers with what {@code action} returns for the bucket in the path, or with 404. */
  static AdminReply withBucket(AdminRequest request, Function<String, ?> action) {
    String name = request.pathParameter("name");
    try {
      return AdminReply.ok(action.apply(name));
    } catch (Refusal refusal) {
      if (refusal.reason() != RefusalReason.NO_SUCH_BUCKET) {
        throw refusal;
      }
      throw new Refusal(
          RefusalReason.MISSING,
          "there is no bucket " + JsonRequestBody.quote(name) + "; make it on the S3 port first");
    }
  }
}
