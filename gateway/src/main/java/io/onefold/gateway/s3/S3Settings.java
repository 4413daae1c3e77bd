package io.onefold.gateway.s3;

import io.onefold.core.encryption.DataKeyHolder;
import io.onefold.gateway.auth.RootCredentials;
import java.util.Optional;

/**
 * The settings of the S3 port.
 *
 * @param domain if set, a request to {@code BUCKET.domain} names that bucket
 * @param rootKey empty for an open server
 * @param privateTransport whether the port has HTTPS or is on loopback
 */
public record S3Settings(
    Optional<String> domain,
    Optional<RootCredentials> rootKey,
    DataKeyHolder keys,
    boolean privateTransport) {}
