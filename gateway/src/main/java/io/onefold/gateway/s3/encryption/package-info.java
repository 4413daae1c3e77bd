/**
 * Server-side encryption as S3 presents it: the headers of SSE-S3 and SSE-C, a bucket's default,
 * and the ETags and checksums that the catalog keeps encrypted.
 */
package io.onefold.gateway.s3.encryption;
