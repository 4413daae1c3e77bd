package io.onefold.gateway.admin;

import io.onefold.core.block.Chunking;
import io.onefold.core.block.Compression;
import io.onefold.core.block.Policy;
import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.core.catalog.BucketChange;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.NamespaceQuery;
import io.onefold.gateway.admin.view.BucketView;
import java.io.IOException;
import java.util.List;
import java.util.function.Function;

/** Buckets' sizes and policies. Buckets are made and deleted on the S3 port. */
final class BucketRoutes {
  private final Catalog catalog;

  BucketRoutes(Catalog catalog) {
    this.catalog = catalog;
  }

  List<Route> routes() {
    return List.of(
        Route.api("GET", "/buckets", call -> list()),
        Route.api("GET", "/buckets/{name}/policy", this::policy),
        Route.api("PUT", "/buckets/{name}/policy", this::setPolicy));
  }

  private Reply list() {
    return Reply.ok(
        catalog.query(new NamespaceQuery.ListBuckets()).stream().map(BucketView::of).toList());
  }

  private Reply policy(Call call) {
    return withBucket(call, name -> catalog.query(new NamespaceQuery.GetBucket(name)).policy());
  }

  private Reply setPolicy(Call call) throws IOException {
    Body body = call.body("chunking", "compression", "scope");
    return withBucket(
        call,
        name ->
            catalog.change(
                new BucketChange.SetPolicy(
                    name,
                    body.word("chunking", Chunking.class),
                    body.word("compression", Compression.class),
                    body.word("scope", Policy.Sharing.class))));
  }

  private static Reply withBucket(Call call, Function<String, Policy> request) {
    String name = call.segment("name");
    try {
      return Reply.ok(request.apply(name));
    } catch (Refusal refusal) {
      if (refusal.reason() != Reason.NO_SUCH_BUCKET) {
        throw refusal;
      }
      throw new Refusal(
          Reason.MISSING,
          "there is no bucket " + Body.quote(name) + "; make it on the S3 port first");
    }
  }
}
