/**
 * The S3 API: tells which operation a request is, checks it, and hands it to that operation's
 * handler in one of the packages below this one.
 */
package io.onefold.gateway.s3;
