package io.onefold.admin.api;

import io.onefold.admin.json.AccessKeyJson;
import io.onefold.core.catalog.AccessKeyChange;
import io.onefold.core.catalog.AccessKeyQuery;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.namespace.AccessKey;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.io.IOException;
import java.security.SecureRandom;
import java.time.Clock;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.eclipse.jetty.http.HttpStatus;

/**
 * Routes that list, create and delete S3 access keys other than the root key. Thread-safe; failures
 * are thrown as {@link Refusal}.
 */
final class AccessKeyRoutes {
  private record Deleted(String accessKey) {}

  private final Catalog catalog;
  private final Clock clock;
  private final SecureRandom random;

  AccessKeyRoutes(Catalog catalog, Clock clock, SecureRandom random) {
    this.catalog = catalog;
    this.clock = clock;
    this.random = random;
  }

  List<AdminRoute> routes() {
    return List.of(
        AdminRoute.api("GET", "/keys", request -> list()),
        AdminRoute.api("POST", "/keys", this::create),
        AdminRoute.api("DELETE", "/keys/{id}", request -> delete(request.pathParameter("id"))));
  }

  private AdminReply list() {
    return AdminReply.ok(
        catalog.query(new AccessKeyQuery.ListKeys()).stream().map(AccessKeyJson::of).toList());
  }

  private AdminReply create(AdminRequest request) throws IOException {
    JsonRequestBody body = request.body("read", "write");
    Map<String, AccessKey.Access> buckets = new TreeMap<>();
    body.strings("read").forEach(bucket -> buckets.put(bucket, AccessKey.Access.READ));
    body.strings("write").forEach(bucket -> buckets.put(bucket, AccessKey.Access.WRITE));
    if (buckets.isEmpty()) {
      throw new Refusal(RefusalReason.INVALID, "name the key's buckets in 'read' or 'write'");
    }
    AccessKey key = AccessKey.generate(random, clock.millis(), buckets);
    catalog.change(new AccessKeyChange.CreateKey(key));
    return new AdminReply.Value(HttpStatus.CREATED_201, AccessKeyJson.of(key));
  }

  private AdminReply delete(String id) {
    catalog.change(new AccessKeyChange.DeleteKey(id));
    return AdminReply.ok(new Deleted(id));
  }
}
