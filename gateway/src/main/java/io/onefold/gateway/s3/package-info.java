/**
 * The S3 API: identifies a request's operation, checks the request, and dispatches it to a handler
 * in a subpackage. Handlers are thread-safe, may block, and fail with an {@code S3Exception} or a
 * {@code Refusal}.
 */
package io.onefold.gateway.s3;
