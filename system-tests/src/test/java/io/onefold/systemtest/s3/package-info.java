/**
 * The S3 API on a real server, through the AWS SDK with its defaults, and through other clients.
 */
package io.onefold.systemtest.s3;
