/** The operations on buckets and their settings. */
package io.onefold.gateway.s3.bucket;
