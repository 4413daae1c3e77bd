package io.onefold.gateway.s3.request;

import io.onefold.core.access.S3Action;
import io.onefold.core.namespace.ObjectLock;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.Retention;
import io.onefold.core.namespace.VersionId;
import io.onefold.gateway.protocol.S3Dates;
import io.onefold.gateway.protocol.S3Error;
import java.util.Optional;

/** Reads and writes the headers of object lock, and checks the permissions that they need. */
public final class ObjectLockHeaders {
  private static final String MODE = "x-amz-object-lock-mode";
  private static final String UNTIL = "x-amz-object-lock-retain-until-date";
  private static final String LEGAL_HOLD = "x-amz-object-lock-legal-hold";
  private static final String BYPASS = "x-amz-bypass-governance-retention";

  private ObjectLockHeaders() {}

  /** The lock that a write asks for. */
  static ObjectLock lock(AuthorizedRequest request) {
    Optional<String> mode = request.nonEmptyHeader(MODE);
    Optional<String> until = request.nonEmptyHeader(UNTIL);
    Optional<String> hold = request.nonEmptyHeader(LEGAL_HOLD);
    if (mode.isPresent() != until.isPresent()) {
      throw S3Error.INVALID_ARGUMENT.because(
          "send both " + MODE + " and " + UNTIL + ", or neither");
    }
    mode.ifPresent(any -> request.authorizer().require(S3Action.PUT_OBJECT_RETENTION));
    hold.ifPresent(any -> request.authorizer().require(S3Action.PUT_OBJECT_LEGAL_HOLD));
    return new ObjectLock(
        mode.map(name -> retention(name, until.orElseThrow(), S3Error.INVALID_ARGUMENT)),
        hold.map(status -> legalHold(status, S3Error.INVALID_ARGUMENT)));
  }

  /** Adds as much of a version's lock to a response as the caller may see. */
  public static S3Reply describe(S3Reply reply, AuthorizedRequest request, ObjectLock lock) {
    lock.retention()
        .filter(any -> request.authorizer().may(S3Action.GET_OBJECT_RETENTION))
        .ifPresent(
            retention ->
                reply
                    .header(MODE, retention.mode())
                    .header(UNTIL, S3Dates.iso(retention.untilMillis())));
    return reply.headerIfPresent(
        LEGAL_HOLD,
        lock.legalHold()
            .filter(any -> request.authorizer().may(S3Action.GET_OBJECT_LEGAL_HOLD))
            .map(ObjectLockHeaders::status));
  }

  /** Whether the request asks to bypass governance retention, and may do so for this version. */
  public static boolean bypassesGovernance(
      AuthorizedRequest request, String key, Optional<VersionId> version) {
    return request.header(BYPASS).filter("true"::equalsIgnoreCase).isPresent()
        && request
            .authorizer()
            .on(new ObjectName(request.bucket(), key), version)
            .may(S3Action.BYPASS_GOVERNANCE_RETENTION);
  }

  /** Parses a retention, or throws {@code invalid}. */
  public static Retention retention(String mode, String until, S3Error invalid) {
    return new Retention(
        mode(mode, invalid),
        S3Dates.parseIso(until)
            .orElseThrow(
                () ->
                    invalid.because(
                        "the retain-until date is a time in ISO 8601, such as 2030-01-01T00:00:00Z")));
  }

  /** Parses a retention's mode, or throws {@code invalid}. */
  public static Retention.Mode mode(String text, S3Error invalid) {
    return switch (text.strip()) {
      case "GOVERNANCE" -> Retention.Mode.GOVERNANCE;
      case "COMPLIANCE" -> Retention.Mode.COMPLIANCE;
      default -> throw invalid.because("a retention's mode is GOVERNANCE or COMPLIANCE");
    };
  }

  /** Parses the status of a legal hold, or throws {@code invalid}. */
  public static boolean legalHold(String status, S3Error invalid) {
    return switch (status.strip()) {
      case "ON" -> true;
      case "OFF" -> false;
      default -> throw invalid.because("a legal hold is ON or OFF");
    };
  }

  public static String status(boolean legalHold) {
    return legalHold ? "ON" : "OFF";
  }
}
