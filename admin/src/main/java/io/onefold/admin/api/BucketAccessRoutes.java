package io.onefold.admin.api;

import io.onefold.admin.json.BucketAccessJson;
import io.onefold.core.access.AccessPolicy;
import io.onefold.core.catalog.BucketChange;
import io.onefold.core.catalog.BucketQuery;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.namespace.AccessConfiguration;
import io.onefold.core.namespace.AccessSettingUpdate;
import io.onefold.core.namespace.BucketAccess;
import io.onefold.core.namespace.CannedAcl;
import io.onefold.core.namespace.PublicAccessBlock;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * Routes that get and set who may use a bucket. Thread-safe; failures are thrown as {@link
 * Refusal}.
 */
final class BucketAccessRoutes {
  private static final String BLOCK = "publicAccessBlock";
  private static final List<String> SWITCHES =
      List.of("blockPublicAcls", "ignorePublicAcls", "blockPublicPolicy", "restrictPublicBuckets");

  private final Catalog catalog;

  BucketAccessRoutes(Catalog catalog) {
    this.catalog = catalog;
  }

  List<AdminRoute> routes() {
    return List.of(
        AdminRoute.api("GET", "/buckets/{name}/access", this::get),
        AdminRoute.api("PUT", "/buckets/{name}/access", this::set));
  }

  private AdminReply get(AdminRequest request) {
    return BucketRoutes.withBucket(request, name -> BucketAccessJson.of(current(name)));
  }

  /** At format 1 no bucket has documents, and the query for them does not exist. */
  private AccessConfiguration current(String name) {
    BucketAccess access = catalog.query(new BucketQuery.GetBucket(name)).access();
    return access.equals(BucketAccess.PRIVATE)
        ? new AccessConfiguration(access, Optional.empty(), List.of())
        : catalog.query(new BucketQuery.GetAccess(name));
  }

  private AdminReply set(AdminRequest request) throws IOException {
    JsonRequestBody body = request.body("acl", BLOCK, "policy");
    return BucketRoutes.withBucket(
        request,
        name -> {
          List<AccessSettingUpdate> settings = new ArrayList<>();
          body.text("acl").ifPresent(acl -> settings.add(acl(acl)));
          body.object(BLOCK, SWITCHES).ifPresent(switches -> settings.add(block(switches)));
          body.text("policy")
              .ifPresent(
                  text ->
                      settings.add(
                          text.isEmpty()
                              ? AccessSettingUpdate.Policy.NONE
                              : AccessPolicy.toSetting(name, text)));
          return BucketAccessJson.of(catalog.change(new BucketChange.SetAccess(name, settings)));
        });
  }

  private static AccessSettingUpdate acl(String title) {
    return new AccessSettingUpdate.Acl(
        CannedAcl.parse(title)
            .orElseThrow(
                () ->
                    new Refusal(
                        RefusalReason.INVALID,
                        "'acl' must be one of private, public-read, public-read-write, authenticated-read, not "
                            + JsonRequestBody.quote(title))));
  }

  /** All four are required, so that changing one cannot turn the others off. */
  private static AccessSettingUpdate block(JsonRequestBody switches) {
    List<Boolean> on =
        SWITCHES.stream()
            .map(
                name ->
                    switches
                        .flag(name)
                        .orElseThrow(
                            () ->
                                new Refusal(
                                    RefusalReason.INVALID, "'" + BLOCK + "' lacks '" + name + "'")))
            .toList();
    PublicAccessBlock block = new PublicAccessBlock(on.get(0), on.get(1), on.get(2), on.get(3));
    return new AccessSettingUpdate.BlockPublicAccess(
        block.equals(PublicAccessBlock.NONE) ? Optional.empty() : Optional.of(block));
  }
}
