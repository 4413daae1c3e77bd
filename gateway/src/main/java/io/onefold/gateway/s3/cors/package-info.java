/**
 * Cross-origin resource sharing: a bucket's rules, preflight requests, and the headers that let a
 * page read a reply.
 */
package io.onefold.gateway.s3.cors;
