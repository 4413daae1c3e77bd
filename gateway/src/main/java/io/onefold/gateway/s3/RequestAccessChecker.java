package io.onefold.gateway.s3;

import io.onefold.core.access.Requester;
import io.onefold.core.catalog.AccessKeyQuery;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.namespace.AccessKey;
import io.onefold.core.namespace.VersionId;
import io.onefold.gateway.auth.Caller;
import io.onefold.gateway.auth.S3Authenticator;
import io.onefold.gateway.authorization.RequestAuthorizer;
import io.onefold.gateway.authorization.RequestCatalogReader;
import io.onefold.gateway.protocol.KeyAndIdParser;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.S3Exception;
import io.onefold.gateway.protocol.S3Request;
import io.onefold.gateway.s3.cors.CorsEvaluator;
import io.onefold.gateway.s3.form.UploadForm;
import io.onefold.gateway.s3.request.AccountOwner;
import io.onefold.gateway.s3.request.AuthorizedRequest;
import io.onefold.http.CrossOriginGuard;
import java.io.IOException;
import java.io.InputStream;
import java.time.Clock;
import java.time.Instant;
import java.util.EnumSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.eclipse.jetty.server.Request;

/**
 * Authenticates and authorizes each request before its handler sees it. Thread-safe. A refusal is
 * an {@code S3Exception}.
 */
final class RequestAccessChecker {
  /** These decide for themselves: a read along with its lookup, and a batch for each key. */
  private static final Set<S3OperationType> DECIDED_BY_HANDLER =
      EnumSet.of(
          S3OperationType.GET_OBJECT, S3OperationType.HEAD_OBJECT, S3OperationType.DELETE_OBJECTS);

  /**
   * As at Amazon, these need a key. A copy shares stored data, and the id of someone else's upload
   * can be guessed, so both could tell a writer what others store.
   */
  private static final Set<S3OperationType> NEVER_ANONYMOUS =
      EnumSet.of(
          S3OperationType.COPY_OBJECT,
          S3OperationType.CREATE_MULTIPART_UPLOAD,
          S3OperationType.UPLOAD_PART,
          S3OperationType.UPLOAD_PART_COPY,
          S3OperationType.COMPLETE_MULTIPART_UPLOAD,
          S3OperationType.ABORT_MULTIPART_UPLOAD,
          S3OperationType.LIST_PARTS);

  private final Optional<CrossOriginGuard> guard;
  private final S3Authenticator authenticator;
  private final Clock clock;

  RequestAccessChecker(Catalog catalog, S3Settings settings, Clock clock) {
    this.clock = clock;
    guard =
        settings.rootKey().isPresent()
            ? Optional.empty()
            : Optional.of(new CrossOriginGuard(settings.domain()));
    authenticator =
        new S3Authenticator(
            settings.rootKey(), id -> catalog.query(new AccessKeyQuery.FindKey(id)), clock);
  }

  /** Refuses a foreign host name on a server without keys. */
  void checkHost(Request http) {
    guard
        .flatMap(open -> open.hostObjection(http))
        .ifPresent(
            objection -> {
              throw S3Error.ACCESS_DENIED.because(objection);
            });
  }

  /** Returns the error for a request that fits no operation. */
  S3Exception unknownOperation(S3Request request) {
    authenticator.authenticate(request);
    SubresourceValidator.check(request, Optional.empty());
    return S3Error.METHOD_NOT_ALLOWED.because("S3 has no such method for this path");
  }

  AuthorizedRequest admit(
      Request http,
      S3Request request,
      S3OperationType operation,
      InputStream body,
      RequestCatalogReader lookups)
      throws IOException {
    Optional<Caller> page = webPage(http, request, lookups);
    Caller caller = page.orElseGet(() -> authenticator.authenticate(request));
    caller.requireSigned(operation.subresource());
    SubresourceValidator.check(request, Optional.of(operation));
    if (operation != S3OperationType.POST_OBJECT) {
      return authorize(
          new S3RequestFacts(http, request, operation, caller, clock.instant()), body, lookups);
    }
    UploadForm form = UploadForm.read(request, body);
    Caller signer = page.orElseGet(() -> authenticator.authenticateForm(form.fields()));
    Instant now = clock.instant();
    InputStream file = form.checkPolicyAndOpenFile(now);
    return authorize(
        new S3RequestFacts(http, form.asRequest(), operation, signer, now), file, lookups);
  }

  /**
   * A server without keys lets a page of another origin in only by a CORS rule, and then only to
   * that bucket: as the root, it could copy from any other.
   */
  private Optional<Caller> webPage(Request http, S3Request request, RequestCatalogReader lookups) {
    Optional<String> objection = guard.flatMap(open -> open.originObjection(http));
    if (objection.isEmpty()) {
      return Optional.empty();
    } else if (!CorsEvaluator.allows(request, lookups)) {
      throw S3Error.ACCESS_DENIED.because(
          objection.get() + ", unless a CORS rule of the bucket allows it");
    }
    return Optional.of(
        Caller.unsigned(
            new Requester(
                Requester.Kind.KEY, "", Map.of(request.name().bucket(), AccessKey.Access.WRITE))));
  }

  private static AuthorizedRequest authorize(
      S3RequestFacts facts, InputStream body, RequestCatalogReader lookups) {
    S3Request request = facts.request();
    S3OperationType operation = facts.operation();
    Requester requester = facts.caller().requester();
    Optional<VersionId> version =
        operation.acceptsParameter("versionId")
            ? request.parameter("versionId").map(KeyAndIdParser::version)
            : Optional.empty();
    RequestAuthorizer authorizer =
        new RequestAuthorizer(lookups, requester, facts, request.name(), version);
    if (requester.isAnonymous() && NEVER_ANONYMOUS.contains(operation)) {
      throw S3Error.ACCESS_DENIED.because(
          operation.title() + " needs a signature; upload in one PUT or form");
    } else if (!DECIDED_BY_HANDLER.contains(operation)) {
      authorizer.require(operation.action());
    }
    UnsupportedFeatures.checkHeaders(request);
    AccountOwner.checkExpected(request);
    return new AuthorizedRequest(
        request, facts.http().isSecure(), facts.caller(), authorizer, body);
  }
}
