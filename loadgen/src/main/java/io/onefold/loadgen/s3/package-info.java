/**
 * A small S3 client that spends little CPU: blocking connections, and payloads that are not hashed.
 */
package io.onefold.loadgen.s3;
