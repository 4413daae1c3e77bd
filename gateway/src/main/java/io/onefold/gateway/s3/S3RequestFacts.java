package io.onefold.gateway.s3;

import io.onefold.core.access.ConditionKey;
import io.onefold.core.access.RequestFacts;
import io.onefold.gateway.auth.Caller;
import io.onefold.gateway.protocol.NumberParser;
import io.onefold.gateway.protocol.S3Request;
import io.onefold.gateway.s3.read.CopySourceResolver;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.time.Instant;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.eclipse.jetty.server.Request;

/**
 * Reads the values of a policy's condition keys from a request, in the form in which its operation
 * will use them.
 */
record S3RequestFacts(
    Request http, S3Request request, S3OperationType operation, Caller caller, Instant now)
    implements RequestFacts {
  @Override
  public Optional<String> value(ConditionKey key) {
    return switch (key) {
      case SOURCE_IP -> sourceAddress();
      case SECURE_TRANSPORT -> Optional.of(Boolean.toString(http.isSecure()));
      case REFERER -> request.header("referer");
      case USER_AGENT -> request.header("user-agent");
      case CURRENT_TIME -> Optional.of(now.toString());
      case EPOCH_TIME -> Optional.of(Long.toString(now.getEpochSecond()));
      case AUTH_TYPE -> caller.signing().map(S3RequestFacts::authType);
      case SIGNATURE_VERSION ->
          caller.signing().map(how -> how.version4() ? "AWS4-HMAC-SHA256" : "AWS");
      case SIGNATURE_AGE -> caller.signing().map(this::ageMillis);
      case CONTENT_SHA256 ->
          request.header(key.shortName()).or(() -> caller.signing().map(how -> "UNSIGNED-PAYLOAD"));
      case PREFIX, DELIMITER -> listingParameter(key);
      case MAX_KEYS ->
          listingParameter(key)
              .filter(text -> !text.isEmpty())
              .map(text -> Long.toString(NumberParser.nonNegative("max-keys", text)));
      case IF_MATCH, IF_NONE_MATCH -> request.header(key.shortName());
      case COPY_SOURCE ->
          operation.copies()
              ? Optional.of(CopySourceResolver.of(request).toHeader())
              : Optional.empty();
      case ACL -> request.nonEmptyHeader(key.shortName()).map(acl -> acl.toLowerCase(Locale.ROOT));
      case STORAGE_CLASS ->
          request.nonEmptyHeader(key.shortName()).map(label -> label.toUpperCase(Locale.ROOT));
      default -> key.describesWrite() ? request.nonEmptyHeader(key.shortName()) : Optional.empty();
    };
  }

  /** The handler of each operation that sets tags tests them itself. */
  @Override
  public Map<String, String> tags() {
    return Map.of();
  }

  @Override
  public boolean isTestedElsewhere(ConditionKey key) {
    boolean ofSource = key == ConditionKey.COPY_SOURCE;
    boolean ofCommit = key == ConditionKey.IF_MATCH || key == ConditionKey.IF_NONE_MATCH;
    boolean ofTags = key == ConditionKey.REQUEST_TAG || key == ConditionKey.REQUEST_TAG_KEYS;
    return switch (operation) {
      case PUT_OBJECT, POST_OBJECT, COPY_OBJECT, PUT_OBJECT_TAGGING -> ofTags;
      case PUT_OBJECT_ACL, PUT_BUCKET_ACL -> key == ConditionKey.ACL;
      case CREATE_MULTIPART_UPLOAD -> ofTags || ofSource || ofCommit;
      case UPLOAD_PART, UPLOAD_PART_COPY -> (key.describesWrite() && !ofSource) || ofCommit;
      case COMPLETE_MULTIPART_UPLOAD -> key.describesWrite();
      default -> false;
    };
  }

  /** The address of the connection. Headers such as X-Forwarded-For can be forged. */
  private Optional<String> sourceAddress() {
    return http.getConnectionMetaData().getRemoteSocketAddress() instanceof InetSocketAddress peer
        ? Optional.of(peer.getAddress().getHostAddress().split("%", 2)[0])
        : Optional.empty();
  }

  /** A signature that does not say when it was made counts as older than any limit. */
  private String ageMillis(Caller.Signing how) {
    return Long.toString(
        how.time().map(time -> Duration.between(time, now).toMillis()).orElse(Long.MAX_VALUE));
  }

  private Optional<String> listingParameter(ConditionKey key) {
    return switch (operation) {
      case LIST_OBJECTS, LIST_OBJECTS_V2, LIST_OBJECT_VERSIONS, LIST_MULTIPART_UPLOADS ->
          request.parameter(key.shortName());
      default -> Optional.empty();
    };
  }

  private static String authType(Caller.Signing how) {
    return switch (how.place()) {
      case HEADER -> "REST-HEADER";
      case QUERY -> "REST-QUERY-STRING";
      case FORM -> "POST";
    };
  }
}
