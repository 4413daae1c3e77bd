package io.onefold.admin.api;

import io.onefold.admin.json.BucketJson;
import io.onefold.core.block.Chunking;
import io.onefold.core.block.Compression;
import io.onefold.core.block.StoragePolicy;
import io.onefold.core.catalog.BucketChange;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.NamespaceQuery;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.io.IOException;
import java.util.List;
import java.util.function.Function;

/** Buckets' sizes and policies. Buckets are made and deleted on the S3 port. */
final class BucketRoutes {
  private final Catalog catalog;

  BucketRoutes(Catalog catalog) {
    this.catalog = catalog;
  }

  List<AdminRoute> routes() {
    return List.of(
        AdminRoute.api("GET", "/buckets", call -> list()),
        AdminRoute.api("GET", "/buckets/{name}/policy", this::policy),
        AdminRoute.api("PUT", "/buckets/{name}/policy", this::setPolicy));
  }

  private AdminReply list() {
    return AdminReply.ok(
        catalog.query(new NamespaceQuery.ListBuckets()).stream().map(BucketJson::of).toList());
  }

  private AdminReply policy(AdminRequest call) {
    return withBucket(call, name -> catalog.query(new NamespaceQuery.GetBucket(name)).policy());
  }

  private AdminReply setPolicy(AdminRequest call) throws IOException {
    JsonBody body = call.body("chunking", "compression", "scope");
    return withBucket(
        call,
        name ->
            catalog.change(
                new BucketChange.SetPolicy(
                    name,
                    body.word("chunking", Chunking.class),
                    body.word("compression", Compression.class),
                    body.word("scope", StoragePolicy.Sharing.class))));
  }

  private static AdminReply withBucket(AdminRequest call, Function<String, StoragePolicy> request) {
    String name = call.segment("name");
    try {
      return AdminReply.ok(request.apply(name));
    } catch (Refusal refusal) {
      if (refusal.reason() != RefusalReason.NO_SUCH_BUCKET) {
        throw refusal;
      }
      throw new Refusal(
          RefusalReason.MISSING,
          "there is no bucket " + JsonBody.quote(name) + "; make it on the S3 port first");
    }
  }
}
