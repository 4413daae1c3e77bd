/**
 * What the handlers of all operations work with: the call, its reply, and the headers that several
 * share.
 */
package io.onefold.gateway.s3.request;
