package io.onefold.http;

import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Pattern;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.server.Request;

/**
 * Rejects requests from foreign web pages to a process that has no keys. A page can reach loopback
 * by DNS rebinding, which the {@code Host} header reveals, or by a cross-origin request, which the
 * browser declares. Immutable.
 */
public final class CrossOriginGuard {
  private static final Pattern LOOPBACK =
      Pattern.compile("([a-z0-9.-]+\\.)?localhost|127(\\.\\d{1,3}){3}|\\[::1]");
  private static final Pattern PORT = Pattern.compile(":\\d*$");

  private final Optional<String> domain;

  /** A guard that allows loopback host names, and {@code domain} with its subdomains. */
  public CrossOriginGuard(Optional<String> domain) {
    this.domain = domain.map(name -> name.toLowerCase(Locale.ROOT));
  }

  /** Why the request must be answered 403, if it must. */
  public Optional<String> objection(Request request) {
    return hostObjection(request).or(() -> originObjection(request));
  }

  /** Objects to a name that DNS rebinding could have pointed here. */
  public Optional<String> hostObjection(Request request) {
    return isAllowedHost(PORT.matcher(host(request)).replaceFirst("").toLowerCase(Locale.ROOT))
        ? Optional.empty()
        : Optional.of(
            "this server has no keys, so it refuses a foreign Host; call it as localhost");
  }

  /** Objects to a request that a page of another origin makes. */
  public Optional<String> originObjection(Request request) {
    HttpFields headers = request.getHeaders();
    String host = host(request);
    String origin = headers.get(HttpHeader.ORIGIN);
    boolean foreignOrigin =
        origin != null
            && !origin.equalsIgnoreCase((request.isSecure() ? "https://" : "http://") + host);
    // An image or a script is fetched without an Origin. Following a link is harmless.
    boolean embedded =
        "cross-site".equals(headers.get("Sec-Fetch-Site"))
            && !"document".equals(headers.get("Sec-Fetch-Dest"));
    return foreignOrigin || embedded
        ? Optional.of("this server has no keys, so it refuses requests from a foreign Origin")
        : Optional.empty();
  }

  private static String host(Request request) {
    return Objects.requireNonNullElse(request.getHeaders().get(HttpHeader.HOST), "localhost");
  }

  private boolean isAllowedHost(String host) {
    return LOOPBACK.matcher(host).matches()
        || domain.filter(name -> host.equals(name) || host.endsWith("." + name)).isPresent();
  }
}
