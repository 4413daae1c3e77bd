package io.onefold.admin.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.onefold.core.encryption.Hmacs;
import java.security.MessageDigest;
import java.time.Clock;
import java.time.Duration;
import java.util.HexFormat;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Signs the query of one download, because a browser that follows a link cannot send the token. A
 * ticket is an HMAC under the token, so every process behind a load balancer accepts it.
 * Thread-safe.
 */
final class DownloadTickets {
  /** The time to start the download in. It also absorbs the skew between processes' clocks. */
  static final Duration LIFETIME = Duration.ofMinutes(5);

  private static final Pattern SIGNED =
      Pattern.compile("(.*&ticket-expires=(\\d{1,18}))&ticket=(\\p{XDigit}{64})");

  private final byte[] key;
  private final Clock clock;

  /** Without a token, tickets are still issued, and nothing asks for them. */
  DownloadTickets(Optional<String> token, Clock clock) {
    key = ("download:" + token.orElse("")).getBytes(UTF_8);
    this.clock = clock;
  }

  /** Returns the query with a ticket that covers all of it. */
  String sign(String query) {
    String signed = query + "&ticket-expires=" + clock.instant().plus(LIFETIME).getEpochSecond();
    return signed + "&ticket=" + HexFormat.of().formatHex(mac(signed));
  }

  /** Whether a query is exactly as {@link #sign} returned it, and has not expired. */
  boolean isValid(String query) {
    Matcher parts = SIGNED.matcher(query);
    return parts.matches()
        && clock.instant().getEpochSecond() < Long.parseLong(parts.group(2))
        && MessageDigest.isEqual(mac(parts.group(1)), HexFormat.of().parseHex(parts.group(3)));
  }

  private byte[] mac(String text) {
    return Hmacs.sha256(key).doFinal(text.getBytes(UTF_8));
  }
}
