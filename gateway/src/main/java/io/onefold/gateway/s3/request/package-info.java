/**
 * What all operation handlers share: the authorized request, its reply, and the parsing of common
 * headers.
 */
package io.onefold.gateway.s3.request;
