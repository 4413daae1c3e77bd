package io.onefold.gateway.admin;

import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.KeyChange;
import io.onefold.core.catalog.KeyQuery;
import io.onefold.core.namespace.AccessKey;
import io.onefold.gateway.admin.view.KeyView;
import java.io.IOException;
import java.security.SecureRandom;
import java.time.Clock;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.eclipse.jetty.http.HttpStatus;

/** Access keys for S3, other than the root pair. */
final class KeyRoutes {
  private record Deleted(String accessKey) {}

  private final Catalog catalog;
  private final Clock clock;
  private final SecureRandom random;

  KeyRoutes(Catalog catalog, Clock clock, SecureRandom random) {
    this.catalog = catalog;
    this.clock = clock;
    this.random = random;
  }

  List<Route> routes() {
    return List.of(
        Route.api("GET", "/keys", call -> list()),
        Route.api("POST", "/keys", this::create),
        Route.api("DELETE", "/keys/{id}", call -> delete(call.segment("id"))));
  }

  private Reply list() {
    return Reply.ok(catalog.query(new KeyQuery.ListKeys()).stream().map(KeyView::of).toList());
  }

  private Reply create(Call call) throws IOException {
    Body body = call.body("read", "write");
    Map<String, AccessKey.Access> buckets = new TreeMap<>();
    body.texts("read").forEach(bucket -> buckets.put(bucket, AccessKey.Access.READ));
    body.texts("write").forEach(bucket -> buckets.put(bucket, AccessKey.Access.WRITE));
    if (buckets.isEmpty()) {
      throw new Refusal(Reason.INVALID, "name the key's buckets in 'read' or 'write'");
    }
    AccessKey key = AccessKey.generate(random, clock.millis(), buckets);
    catalog.change(new KeyChange.CreateKey(key));
    return new Reply.Value(HttpStatus.CREATED_201, KeyView.of(key));
  }

  private Reply delete(String id) {
    catalog.change(new KeyChange.DeleteKey(id));
    return Reply.ok(new Deleted(id));
  }
}
