package io.onefold.gateway.authorization;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.onefold.core.access.ConditionKey;
import io.onefold.core.access.RequestFacts;
import io.onefold.core.access.Requester;
import io.onefold.core.access.S3Action;
import io.onefold.core.block.DedupScope;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.catalog.BucketQuery;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.CatalogChange;
import io.onefold.core.catalog.CatalogQuery;
import io.onefold.core.catalog.ObjectQuery;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.namespace.AccessConfiguration;
import io.onefold.core.namespace.Bucket;
import io.onefold.core.namespace.BucketAccess;
import io.onefold.core.namespace.CannedAcl;
import io.onefold.core.namespace.ObjectContent;
import io.onefold.core.namespace.ObjectManifests;
import io.onefold.core.namespace.ObjectMetadata;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.ObjectVersion;
import io.onefold.core.namespace.ReadPlan;
import io.onefold.core.namespace.RequestedRange;
import io.onefold.core.namespace.VersionId;
import io.onefold.core.namespace.WriteCondition;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;

/**
 * What a decision costs in catalog queries, and that a gateway's cache never holds a change back.
 */
class RequestAuthorizerTest {
  private static final Requester ROOT = Requester.root("root");
  private static final String POLICY =
      """
      {"Statement": {"Effect": "Deny", "Principal": "*", "Action": "s3:*", "Resource": "arn:aws:s3:::bucket/%s"}}
      """;

  private final List<String> queries = new ArrayList<>();
  private String policy = POLICY.formatted("other");
  private final Catalog catalog = new OneObjectCatalog();
  private final AccessRulesCache cache = new AccessRulesCache(catalog);

  @Test
  void signedReadOrWriteTakesTheOneQueryThatItNeedsAnyway() {
    request(ROOT, "key").read(new RequestedRange.Whole(), true);
    assertThat(queries).containsExactly("Read", "GetAccess");
    queries.clear();

    request(ROOT, "key").read(new RequestedRange.Whole(), true);
    RequestAuthorizer put = request(ROOT, "key");
    put.require(S3Action.PUT_OBJECT);
    put.requireMayCreate(ObjectMetadata.NONE);
    put.requireMayTest(WriteCondition.NONE);

    assertThat(put.bucket().name()).isEqualTo("bucket");
    assertThat(queries).containsExactly("Read", "GetBucket");
  }

  @Test
  void denyThatAnotherGatewaySetHoldsAtOnce() {
    request(ROOT, "key").require(S3Action.PUT_OBJECT);
    policy = POLICY.formatted("key");
    assertThatThrownBy(() -> request(ROOT, "key").read(new RequestedRange.Whole(), true))
        .hasMessageContaining("policy denies s3:GetObject");
    policy = POLICY.formatted("other");
    assertThat(request(ROOT, "key").may(S3Action.PUT_OBJECT)).isTrue();
  }

  @Test
  void refusalIsTheSameWhetherOrNotTheObjectExists() {
    request(ROOT, "key").require(S3Action.PUT_OBJECT);
    assertThat(refusal("key")).isEqualTo(refusal("missing")).contains("not allowed s3:GetObject");
  }

  private String refusal(String key) {
    queries.clear();
    return catchThrowable(
                () -> request(Requester.ANONYMOUS, key).read(new RequestedRange.Whole(), true))
            .getMessage()
        + queries;
  }

  private RequestAuthorizer request(Requester who, String key) {
    return new RequestAuthorizer(
        new RequestCatalogReader(catalog, cache),
        who,
        new NoFacts(),
        new ObjectName("bucket", key),
        Optional.empty());
  }

  private record NoFacts() implements RequestFacts {
    @Override
    public Optional<String> value(ConditionKey key) {
      return Optional.empty();
    }

    @Override
    public Map<String, String> tags() {
      return Map.of();
    }

    @Override
    public boolean isTestedElsewhere(ConditionKey key) {
      return false;
    }
  }

  private final class OneObjectCatalog implements Catalog {
    @Override
    public <R> R change(CatalogChange<R> change) {
      throw new AssertionError(change);
    }

    @Override
    @SuppressWarnings("unchecked") // Each answer is of its query's type.
    public <R> R query(CatalogQuery<R> query) {
      queries.add(query.getClass().getSimpleName());
      return (R) answer(query);
    }

    private Object answer(Object query) {
      BucketAccess access =
          new BucketAccess(
              CannedAcl.PRIVATE,
              Optional.empty(),
              Optional.empty(),
              Optional.of(Fingerprint.sha256(policy.getBytes(UTF_8))),
              false,
              Optional.empty());
      if (query instanceof BucketQuery.GetBucket) {
        return Bucket.create("bucket", 0, DedupScope.CLUSTER, "", Map.of()).with(access);
      } else if (query instanceof BucketQuery.GetAccess) {
        return new AccessConfiguration(access, Optional.of(policy), List.of());
      } else if (!((ObjectQuery.Read) query).name().key().equals("key")) {
        throw new Refusal(RefusalReason.NO_SUCH_KEY, "no such key");
      }
      ObjectManifests layout =
          new ObjectManifests.Single(new ManifestId(UniqueName.startOf(Epoch.ZERO)));
      ObjectContent content =
          new ObjectContent(
              0, "etag", Optional.empty(), DedupScope.CLUSTER, layout, Optional.empty());
      return new ReadPlan(
          false,
          new ObjectVersion(VersionId.NULL, 0, 0, Optional.of(content), ObjectMetadata.NONE),
          Optional.empty(),
          Optional.empty(),
          access);
    }
  }
}
