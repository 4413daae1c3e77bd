package io.onefold.admin.api;

import io.onefold.admin.json.PresignedLinkJson;
import io.onefold.core.catalog.AccessKeyChange;
import io.onefold.core.catalog.AccessKeyQuery;
import io.onefold.core.catalog.BucketQuery;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.namespace.AccessKey;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.io.IOException;
import java.net.URI;
import java.net.URISyntaxException;
import java.security.SecureRandom;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.eclipse.jetty.server.Request;
import org.jspecify.annotations.Nullable;

/**
 * Routes that make links which expire. A bucket's links are signed with a read-only key of their
 * own, so any process can make them without the root key, and deleting that key revokes them.
 * Thread-safe; failures are thrown as {@link Refusal}.
 */
final class PresignedLinkRoutes {
  private static final String KEY_PREFIX = "links-";
  private static final Duration DEFAULT_LIFETIME = Duration.ofDays(1);

  /** The limit of Signature Version 4. */
  private static final Duration MAX_LIFETIME = Duration.ofDays(7);

  private record EndpointJson(@Nullable String url, boolean guessed, boolean open) {}

  private final Catalog catalog;
  private final GatewayFacade s3;
  private final Clock clock;
  private final SecureRandom random;

  PresignedLinkRoutes(Catalog catalog, GatewayFacade s3, Clock clock, SecureRandom random) {
    this.catalog = catalog;
    this.s3 = s3;
    this.clock = clock;
    this.random = random;
  }

  List<AdminRoute> routes() {
    return List.of(
        AdminRoute.api("GET", "/endpoint", this::describeEndpoint),
        AdminRoute.api("POST", "/links", this::create));
  }

  private AdminReply describeEndpoint(AdminRequest request) {
    Optional<String> url = knownEndpoint(request);
    boolean guessed = url.isPresent() && s3.endpoint().publicUrl().isEmpty();
    return AdminReply.ok(new EndpointJson(url.orElse(null), guessed, isOpen()));
  }

  private AdminReply create(AdminRequest request) throws IOException {
    JsonRequestBody body = request.body("bucket", "key", "versionId", "seconds", "endpoint");
    ObjectName name = body.objectName();
    Duration lifetime = body.count("seconds").map(Duration::ofSeconds).orElse(DEFAULT_LIFETIME);
    if (lifetime.isZero() || lifetime.compareTo(MAX_LIFETIME) > 0) {
      throw new Refusal(RefusalReason.INVALID, "a link lasts from 1 second to 7 days");
    }
    URI endpoint =
        body.text("endpoint")
            .or(() -> knownEndpoint(request))
            .map(PresignedLinkRoutes::parseEndpoint)
            .orElseThrow(
                () ->
                    new Refusal(
                        RefusalReason.INVALID,
                        "this process is no gateway, and does not know where clients reach S3;"
                            + " give the endpoint, or start it with --public-url"));
    requireBucket(name.bucket());
    Optional<AccessKey> key = isOpen() ? Optional.empty() : Optional.of(linkKey(name.bucket()));
    Instant expiry = clock.instant().truncatedTo(ChronoUnit.SECONDS).plus(lifetime);
    String url = s3.presigner().download(endpoint, name, body.text("versionId"), key, lifetime);
    return AdminReply.ok(
        key.map(signer -> new PresignedLinkJson(url, expiry.toString(), signer.id()))
            .orElseGet(() -> new PresignedLinkJson(url, null, null)));
  }

  /** Without a public URL, guesses that the S3 port has the name by which this port was reached. */
  private Optional<String> knownEndpoint(AdminRequest request) {
    String host = Request.getServerName(request.http());
    Optional<String> guess =
        s3.endpoint()
            .ownPort()
            .map(port -> (port.https() ? "https://" : "http://") + host + ":" + port.number());
    return s3.endpoint().publicUrl().map(URI::toString).or(() -> guess);
  }

  private boolean isOpen() {
    return s3.endpoint().ownPort().filter(GatewayFacade.Port::open).isPresent();
  }

  private static URI parseEndpoint(String text) {
    String advice = "the endpoint must be a URL with no path, such as https://s3.example.com";
    try {
      URI endpoint = new URI(text.strip().replaceFirst("/$", ""));
      if (endpoint.getHost() == null || !endpoint.toString().matches("https?://[^/?#@]+")) {
        throw new Refusal(RefusalReason.INVALID, advice);
      }
      return endpoint;
    } catch (URISyntaxException e) {
      throw new Refusal(RefusalReason.INVALID, advice, e);
    }
  }

  private void requireBucket(String bucket) {
    try {
      catalog.query(new BucketQuery.GetBucket(bucket));
    } catch (Refusal refusal) {
      throw refusal.reason() == RefusalReason.NO_SUCH_BUCKET
          ? new Refusal(
              RefusalReason.MISSING, "there is no bucket " + JsonRequestBody.quote(bucket))
          : refusal;
    }
  }

  private AccessKey linkKey(String bucket) {
    AccessKeyQuery.FindKey find = new AccessKeyQuery.FindKey(KEY_PREFIX + bucket);
    Optional<AccessKey> existing = catalog.query(find);
    if (existing.isPresent()) {
      return existing.get();
    }
    AccessKey drawn =
        AccessKey.generate(random, clock.millis(), Map.of(bucket, AccessKey.Access.READ));
    AccessKey key =
        new AccessKey(find.id(), drawn.secret(), drawn.createdMillis(), drawn.buckets());
    try {
      catalog.change(new AccessKeyChange.CreateKey(key));
      return key;
    } catch (Refusal refusal) {
      // Another request may have made it meanwhile.
      return catalog.query(find).orElseThrow(() -> refusal);
    }
  }
}
