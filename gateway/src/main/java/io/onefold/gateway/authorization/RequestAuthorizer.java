package io.onefold.gateway.authorization;

import io.onefold.core.access.AccessRequest;
import io.onefold.core.access.BucketAuthorizer;
import io.onefold.core.access.BucketAuthorizer.Verdict;
import io.onefold.core.access.ConditionKey;
import io.onefold.core.access.RequestFacts;
import io.onefold.core.access.Requester;
import io.onefold.core.access.S3Action;
import io.onefold.core.catalog.ObjectQuery;
import io.onefold.core.namespace.Bucket;
import io.onefold.core.namespace.BucketAccess;
import io.onefold.core.namespace.CannedAcl;
import io.onefold.core.namespace.ObjectMetadata;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.ReadPlan;
import io.onefold.core.namespace.RequestedRange;
import io.onefold.core.namespace.VersionId;
import io.onefold.core.namespace.WriteCondition;
import io.onefold.core.rpc.Refusal;
import io.onefold.gateway.protocol.PercentEncoding;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.S3Exception;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Asks {@link BucketAuthorizer#decide} about what one request does to one bucket or object. Not
 * thread-safe. A refusal is an {@code AccessDenied} whose text does not depend on whether the
 * object exists.
 */
public final class RequestAuthorizer {
  private static final BucketAuthorizer NO_BUCKET =
      BucketAuthorizer.withoutDocuments(BucketAccess.PRIVATE);

  private final RequestCatalogReader lookups;
  private final Requester requester;
  private final RequestFacts facts;
  private final ObjectName name;
  private final Optional<VersionId> version;
  private boolean lookedUp;
  private Optional<ObjectMetadata> existing = Optional.empty();

  public RequestAuthorizer(
      RequestCatalogReader lookups,
      Requester requester,
      RequestFacts facts,
      ObjectName name,
      Optional<VersionId> version) {
    this.lookups = lookups;
    this.requester = requester;
    this.facts =
        AmendedRequestFacts.of(facts, ConditionKey.VERSION_ID, version.map(VersionId::toString));
    this.name = name;
    this.version = version;
  }

  /** An authorizer for what the same request does to another object. */
  public RequestAuthorizer on(ObjectName other, Optional<VersionId> otherVersion) {
    return new RequestAuthorizer(lookups, requester, facts, other, otherVersion);
  }

  public ObjectName name() {
    return name;
  }

  public Optional<VersionId> version() {
    return version;
  }

  /** The bucket's settings, as the decision read them. */
  public Bucket bucket() {
    return lookups.bucket(name.bucket());
  }

  public boolean hasPolicy() {
    return lookups
        .rulesIfPresent(name.bucket())
        .flatMap(found -> found.access().policy())
        .isPresent();
  }

  public boolean may(S3Action action) {
    return decide(action, facts, false) == Verdict.ALLOWED;
  }

  public void require(S3Action action) {
    require(action, facts, false);
  }

  /** For an action that gives the bucket or the object this ACL. */
  public void require(S3Action action, CannedAcl acl) {
    require(action, AmendedRequestFacts.ofAcl(facts, acl), false);
  }

  /** For an action that gives the object these tags. */
  public void require(S3Action action, Map<String, String> tags) {
    require(action, AmendedRequestFacts.ofTags(facts, tags), false);
  }

  /**
   * Refuses a new object with tags or an ACL that the caller may not set, or that the bucket does
   * not take.
   */
  public void requireMayCreate(ObjectMetadata metadata) {
    RequestFacts known =
        AmendedRequestFacts.ofAcl(
            AmendedRequestFacts.ofTags(facts, metadata.tags()), metadata.acl());
    require(S3Action.PUT_OBJECT, known, true);
    if (!metadata.tags().isEmpty()) {
      require(S3Action.PUT_OBJECT_TAGGING, known, true);
    }
    if (metadata.acl() != CannedAcl.PRIVATE) {
      require(S3Action.PUT_OBJECT_ACL, known, true);
      bucket().access().requireAccepts(metadata.acl());
    }
  }

  /**
   * Refuses a condition whose outcome would tell the caller more than it may read. A key may always
   * write with {@code If-None-Match: *}, as at Amazon; an anonymous caller only if it may list.
   */
  public void requireMayTest(WriteCondition condition) {
    boolean onlyAbsence =
        condition.equals(
            new WriteCondition(List.of(), List.of("*"), Optional.empty(), Optional.empty()));
    if (!onlyAbsence && !condition.equals(WriteCondition.NONE)) {
      require(S3Action.GET_OBJECT);
    } else if (onlyAbsence && hidesExistence()) {
      throw denial(S3Action.LIST_BUCKET);
    }
  }

  /** Whether a write must not tell its caller if the key has an object, or how large that is. */
  public boolean hidesExistence() {
    return requester.isAnonymous() && !mayList();
  }

  /**
   * Looks the object up for reading. With a key for the bucket, that is the only query. Only a
   * caller who may list the key is told that it is missing or a delete marker.
   */
  public ReadPlan read(RequestedRange range, boolean locate) {
    // Decide first for anyone else, so that a refusal takes the same queries whether or not the
    // object exists.
    if (!requester.isGranted(S3Action.GET_OBJECT, name.bucket()) && !may(S3Action.GET_OBJECT)) {
      if (existing().isPresent()) {
        throw denial(S3Action.GET_OBJECT);
      }
      requireMayLearnOfAbsence();
    }
    ReadPlan plan;
    try {
      plan = lookups.read(new ObjectQuery.Read(name, version, range, locate));
    } catch (Refusal e) {
      if (RequestCatalogReader.isMissingObject(e)) {
        requireMayLearnOfAbsence();
      }
      throw e;
    }
    if (plan.version().isDeleteMarker()) {
      requireMayLearnOfAbsence();
    } else {
      remember(Optional.of(plan.version().metadata()));
      require(S3Action.GET_OBJECT);
    }
    return plan;
  }

  private void requireMayLearnOfAbsence() {
    remember(Optional.empty());
    if (decide(S3Action.GET_OBJECT, facts, false) == Verdict.DENIED || !mayList()) {
      throw denial(S3Action.GET_OBJECT);
    }
  }

  private boolean mayList() {
    return decide(
            S3Action.LIST_BUCKET,
            AmendedRequestFacts.of(facts, ConditionKey.PREFIX, Optional.of(name.key())),
            false)
        == Verdict.ALLOWED;
  }

  private void require(S3Action action, RequestFacts known, boolean writesObject) {
    if (decide(action, known, writesObject) != Verdict.ALLOWED) {
      throw denial(action);
    }
  }

  private Verdict decide(S3Action action, RequestFacts known, boolean writesObject) {
    return rules(action)
        .decide(
            new AccessRequest(
                requester, forVersion(action), name, writesObject, this::existing, known));
  }

  /** A key for other buckets gets the same refusal whether or not this one exists. */
  private BucketAuthorizer rules(S3Action action) {
    if (action == S3Action.LIST_ALL_MY_BUCKETS || action == S3Action.CREATE_BUCKET) {
      return NO_BUCKET;
    } else if (requester.isAnonymous() || requester.isGranted(action, name.bucket())) {
      return lookups.rules(name.bucket());
    }
    return lookups.rulesIfPresent(name.bucket()).orElse(NO_BUCKET);
  }

  private Optional<ObjectMetadata> existing() {
    if (!lookedUp) {
      remember(name.key().isEmpty() ? Optional.empty() : lookups.metadata(name, version));
    }
    return existing;
  }

  private void remember(Optional<ObjectMetadata> found) {
    existing = found;
    lookedUp = true;
  }

  private S3Action forVersion(S3Action action) {
    return version.isPresent() ? action.onVersion() : action;
  }

  private S3Exception denial(S3Action action) {
    String who =
        requester.isAnonymous()
            ? "a request without a signature is not allowed "
            : "this key is not allowed ";
    return S3Error.ACCESS_DENIED.because(
        (requester.isGranted(action, name.bucket()) ? "the bucket's policy denies " : who)
            + forVersion(action).title()
            + (name.bucket().isEmpty()
                ? ""
                : " in the bucket " + PercentEncoding.encode(name.bucket())));
  }
}
