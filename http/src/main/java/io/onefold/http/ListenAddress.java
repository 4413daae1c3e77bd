package io.onefold.http;

import java.util.Optional;

/**
 * Where a server listens, and whether it speaks HTTPS.
 *
 * @param port 0 for any free port
 */
public record ListenAddress(String host, int port, Optional<HttpsCertificate> tls) {}
