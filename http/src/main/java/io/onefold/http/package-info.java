/** The HTTP server under both the S3 API and the admin API, and the guard of open mode. */
package io.onefold.http;
