package io.onefold.admin.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.onefold.http.CrossOriginGuard;
import java.security.MessageDigest;
import java.util.Optional;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.server.Request;

/**
 * Checks the admin token. If no token is set, it accepts every request except cross-origin ones
 * from a browser. Thread-safe.
 */
final class AdminAuthenticator {
  private static final String SCHEME = "Bearer ";

  private final Optional<byte[]> token;
  private final CrossOriginGuard guard = new CrossOriginGuard(Optional.empty());

  AdminAuthenticator(Optional<String> token) {
    this.token = token.map(text -> text.getBytes(UTF_8));
  }

  /** Returns the error reply if the request is rejected, or empty if it is allowed. */
  Optional<AdminReply> refusal(Request request, boolean needsToken) {
    if (token.isEmpty()) {
      return guard.objection(request).map(why -> AdminReply.error(HttpStatus.FORBIDDEN_403, why));
    } else if (!needsToken) {
      return Optional.empty();
    }
    String given = request.getHeaders().get(HttpHeader.AUTHORIZATION);
    if (given == null || !given.regionMatches(true, 0, SCHEME, 0, SCHEME.length())) {
      return unauthorized("the admin API needs its token, as 'Authorization: Bearer TOKEN'");
    }
    // The comparison's time depends only on the length of its first argument.
    return MessageDigest.isEqual(
            given.substring(SCHEME.length()).strip().getBytes(UTF_8), token.get())
        ? Optional.empty()
        : unauthorized("the token is wrong; use the server's ONEFOLD_ADMIN_TOKEN");
  }

  private static Optional<AdminReply> unauthorized(String why) {
    return Optional.of(AdminReply.error(HttpStatus.UNAUTHORIZED_401, why));
  }
}
